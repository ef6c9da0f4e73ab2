//! What a Python allocator sees of its taxi, and the messages that it sends.

use std::sync::Arc;

use flotille::engine::{AgentId, Message};
use flotille::studies::taxi::{Cab, Peers, Request};
use pyo3::prelude::*;

use crate::errors::{bad_input, seconds};
use crate::loan::{Lent, Loan, ended};
use crate::view::{RequestFields, View, fields_of};

/// A pickled value. Each receiver unpickles its own, so that taxis share no object.
#[derive(serde::Serialize)]
pub struct Pickled {
    #[serde(skip)]
    pub content: Vec<u8>,
    /// On the air.
    bytes: usize,
}

impl Message for Pickled {
    fn bytes(&self) -> usize {
        self.bytes
    }
}

#[pyclass(module = "flotille._native", frozen, extends = View)]
pub struct CabView(pub Arc<Loan>);

impl CabView {
    fn with<T>(&self, work: impl FnOnce(&mut Cab<'_>, &mut Peers) -> PyResult<T>) -> PyResult<T> {
        self.0.with(|lent| match lent {
            Lent::Cab(cab, peers) => work(cab, peers),
            _ => Err(ended()),
        })
    }
}

/// An id is only a number, so it leads to a request only if the taxi has heard of that.
fn believed(cab: &Cab<'_>, request: i64) -> Option<Request> {
    cab.target()
        .into_iter()
        .chain(cab.requests())
        .find(|it| it.id().index() as i64 == request)
        .copied()
}

#[pymethods]
impl CabView {
    fn id(&self) -> PyResult<usize> {
        self.with(|cab, _| Ok(cab.id().index()))
    }

    fn now(&self) -> PyResult<f64> {
        self.with(|cab, _| Ok(cab.now().as_f64()))
    }

    fn location(&self) -> PyResult<usize> {
        self.with(|cab, _| Ok(cab.location().index()))
    }

    fn is_available(&self) -> PyResult<bool> {
        self.with(|cab, _| Ok(cab.is_available()))
    }

    fn random(&self) -> PyResult<f64> {
        self.with(|cab, _| Ok(cab.random()))
    }

    fn target(&self) -> PyResult<Option<RequestFields>> {
        self.with(|cab, _| Ok(cab.target().map(fields_of)))
    }

    fn requests(&self) -> PyResult<Vec<RequestFields>> {
        self.with(|cab, _| Ok(cab.requests().map(fields_of).collect()))
    }

    fn offers(&self) -> PyResult<Vec<(RequestFields, f64, u64)>> {
        self.with(|cab, peers| {
            let mut offers = peers.offers(cab, |_, _| true, usize::MAX);
            offers.sort_unstable_by_key(|offer| (offer.cost, offer.request.id()));
            Ok(offers
                .iter()
                .map(|it| (fields_of(&it.request), it.pickup.as_f64(), it.cost))
                .collect())
        })
    }

    fn announce(&self) -> PyResult<()> {
        self.with(|cab, peers| {
            peers.announce(cab);
            Ok(())
        })
    }

    fn pickup_time(&self, request: i64) -> PyResult<Option<f64>> {
        self.with(|cab, _| {
            Ok(believed(cab, request).and_then(|it| cab.pickup_time(&it)).map(|it| it.as_f64()))
        })
    }

    fn pursue(&self, request: Option<i64>) -> PyResult<bool> {
        self.with(|cab, _| {
            let known = request.and_then(|request| believed(cab, request));
            cab.pursue(known);
            Ok(cab.target().map(|target| target.id().index() as i64) == request)
        })
    }

    fn claim(&self, request: i64, pickup_s: f64) -> PyResult<()> {
        self.with(|cab, _| {
            let pickup = seconds("pickup_s", pickup_s)?;
            believed(cab, request).inspect(|request| cab.claim(request.id(), pickup));
            Ok(())
        })
    }

    fn claim_on(&self, request: i64) -> PyResult<Option<(usize, f64, f64)>> {
        self.with(|cab, _| {
            let claim = believed(cab, request).and_then(|request| cab.claim_on(request.id()));
            Ok(claim.map(|it| (it.taxi.index(), it.pickup_s.as_f64(), it.made_s.as_f64())))
        })
    }

    fn broadcast(&self, content: &[u8], bytes: usize) -> PyResult<()> {
        self.with(|cab, _| {
            cab.broadcast(Pickled { content: content.to_vec(), bytes });
            Ok(())
        })
    }

    fn flood(&self, content: &[u8], bytes: usize) -> PyResult<()> {
        self.with(|cab, _| {
            cab.flood(Pickled { content: content.to_vec(), bytes });
            Ok(())
        })
    }

    fn relay(&self, taxi: i64, content: &[u8], bytes: usize) -> PyResult<()> {
        let unknown = |_| bad_input(format!("{taxi} is no taxi's id"), "name a message's sender");
        let to = AgentId::new(u32::try_from(taxi).map_err(unknown)? as usize);
        self.with(|cab, _| {
            cab.relay(to, Pickled { content: content.to_vec(), bytes });
            Ok(())
        })
    }

    fn set_timer(&self, delay_s: f64, timer: u32) -> PyResult<()> {
        self.with(|cab, _| seconds("delay_s", delay_s).map(|delay| cab.set_timer(delay, timer)))
    }
}
