//! What a Python dispatcher sees, and how its answers become plans.

use std::collections::HashMap;
use std::sync::Arc;

use flotille::engine::AgentId;
use flotille::studies::taxi::{Centre, KnownTaxi, Plan, Request, Stop, StopKind};
use pyo3::prelude::*;

use crate::arrays::Packed;
use crate::errors::bad_input;
use crate::loan::{Lent, Loan, ended};
use crate::view::{View, fields_of};

/// A request, a kind of stop and, if it is known, a location.
type StopName = (i64, String, Option<usize>);

#[pyclass(module = "flotille._native", frozen, extends = View)]
pub struct CentreView(pub Arc<Loan>);

impl CentreView {
    fn with<T>(
        &self,
        work: impl FnOnce(&mut Centre<'_>, &mut Vec<Plan>) -> PyResult<T>,
    ) -> PyResult<T> {
        self.0.with(|lent| match lent {
            Lent::Centre(centre, plans) => work(centre, plans),
            _ => Err(ended()),
        })
    }
}

#[pymethods]
impl CentreView {
    fn now(&self) -> PyResult<f64> {
        self.with(|centre, _| Ok(centre.now().as_f64()))
    }

    fn random(&self) -> PyResult<f64> {
        self.with(|centre, _| Ok(centre.random()))
    }

    /// Rows of `flotille.centre.TAXI`.
    fn taxis(&self) -> PyResult<Packed> {
        self.with(|centre, _| {
            let mut rows = Packed::default();
            for taxi in centre.taxis() {
                rows.index(taxi.id().index())
                    .index(taxi.location().index())
                    .float(taxi.ready().as_f64())
                    .index(taxi.aboard() as usize)
                    .index(target_of(&taxi).map(|request| request.id().index()))
                    .float(taxi.charge().map_or(f64::INFINITY, |charge| charge.as_f64()))
                    .flag(taxi.is_available());
            }
            Ok(rows)
        })
    }

    /// Rows of `flotille.centre.REQUEST`.
    fn requests(&self) -> PyResult<Packed> {
        self.with(|centre, _| {
            let mut rows = Packed::default();
            for request in centre.requests() {
                let (id, origin, destination, issued, earliest, deadline, people) =
                    fields_of(request);
                rows.index(id).index(origin).index(destination);
                rows.float(issued).float(earliest).float(deadline).index(people as usize);
                rows.index(centre.taxi_of(request.id()).map(AgentId::index));
            }
            Ok(rows)
        })
    }

    fn pickup_times(&self) -> PyResult<Packed> {
        self.with(|centre, _| {
            let times = centre.taxis().flat_map(|taxi| {
                centre.requests().iter().map(move |request| taxi.pickup_time(request))
            });
            Ok(Packed::of_floats(times.map(|time| time.map_or(f64::INFINITY, |it| it.as_f64()))))
        })
    }

    fn costs(&self) -> PyResult<Packed> {
        self.with(|centre, _| {
            let rows: HashMap<_, _> = centre.taxis().map(|taxi| taxi.id()).zip(0..).collect();
            let columns: HashMap<_, _> =
                centre.requests().iter().map(Request::id).zip(0..).collect();
            let mut costs = vec![f64::INFINITY; rows.len() * columns.len()];
            for (taxi, offers) in centre.offers() {
                for offer in offers {
                    costs[rows[&taxi] * columns.len() + columns[&offer.request.id()]] =
                        offer.cost as f64;
                }
            }
            Ok(Packed::of_floats(costs))
        })
    }

    fn stops(&self, taxi: i64) -> PyResult<Vec<(usize, &'static str, usize, bool)>> {
        let fields = |stop: &Stop| {
            let request = stop.request().id().index();
            (request, name_of(stop.kind()), stop.location().index(), stop.is_promised())
        };
        self.with(|centre, _| Ok(known(centre, taxi)?.stops().iter().map(fields).collect()))
    }

    /// The time of each stop, or why the list would be refused.
    fn check(&self, taxi: i64, stops: Vec<StopName>) -> PyResult<(Vec<f64>, Option<String>)> {
        self.with(|centre, _| {
            Ok(match centre.check(&plan_of(centre, taxi, &stops)?) {
                Ok(times) => (times.iter().map(|time| time.as_f64()).collect(), None),
                Err(reason) => (Vec::new(), Some(reason.to_string())),
            })
        })
    }

    fn give_stops(&self, taxi: i64, stops: Vec<StopName>) -> PyResult<()> {
        self.with(|centre, plans| plan_of(centre, taxi, &stops).map(|plan| plans.push(plan)))
    }

    fn give_request(&self, taxi: i64, request: Option<i64>) -> PyResult<()> {
        self.with(|centre, plans| {
            let (taxi, request) =
                (known(centre, taxi)?, request.map(|id| waiting(centre, id)).transpose()?);
            let Some(mut plan) = taxi.plan_for(request) else { return Ok(()) };
            // A ride that fits nowhere goes last, to be kept or refused there, and not dropped in silence.
            if let Some(request) = request
                && plan.stops.iter().all(|stop| stop.request().id() != request.id())
            {
                plan.stops.extend(Stop::both_of(request));
            }
            plans.push(plan);
            Ok(())
        })
    }
}

fn name_of(kind: StopKind) -> &'static str {
    match kind {
        StopKind::PickUp => "pickup",
        StopKind::DropOff => "dropoff",
        _ => "via",
    }
}

fn target_of<'a>(taxi: &KnownTaxi<'a>) -> Option<&'a Request> {
    let is_target = |stop: &&Stop| !stop.is_promised() && stop.kind() == StopKind::PickUp;
    taxi.stops().iter().find(is_target).map(Stop::request)
}

fn known<'a>(centre: &Centre<'a>, taxi: i64) -> PyResult<KnownTaxi<'a>> {
    let id = u32::try_from(taxi).ok().map(|index| AgentId::new(index as usize));
    id.and_then(|id| centre.taxi(id)).ok_or_else(|| {
        let cause = format!("taxi {taxi} is unknown, silent, off duty or charging");
        bad_input(cause, "name an id from this tick's `centre.taxis[\"id\"]`, not a row's number")
    })
}

fn waiting<'a>(centre: &Centre<'a>, request: i64) -> PyResult<&'a Request> {
    centre.requests().iter().find(|it| it.id().index() as i64 == request).ok_or_else(|| {
        let remedy = "name an id from this tick's `centre.requests[\"id\"]`, not a row's number";
        bad_input(format!("request {request} is not waiting"), remedy)
    })
}

fn plan_of(centre: &Centre<'_>, taxi: i64, stops: &[StopName]) -> PyResult<Plan> {
    let taxi = known(centre, taxi)?;
    let stop = |(request, kind, location): &StopName| {
        let is_meant = |stop: &&Stop| {
            stop.request().id().index() as i64 == *request
                && name_of(stop.kind()) == kind
                && location.is_none_or(|location| stop.location().index() == location)
        };
        match (taxi.stops().iter().find(is_meant), kind.as_str()) {
            (Some(own), _) => Ok(*own),
            (None, "pickup") => Ok(Stop::both_of(waiting(centre, *request)?)[0]),
            (None, "dropoff") => Ok(Stop::both_of(waiting(centre, *request)?)[1]),
            _ => Err(bad_input(
                format!("a new stop cannot be of the kind {kind:?}"),
                "write \"pickup\" or \"dropoff\"",
            )),
        }
    };
    Ok(Plan::new(taxi.id(), stops.iter().map(stop).collect::<PyResult<_>>()?))
}
