//! Lending a policy's view to Python for one call. This is the crate's only unsafe code.
//!
//! Python can keep any object for ever, but a view borrows from the simulation. So Python gets a
//! [`Loan`], which leads to the view only during the call, on its thread, and once at a time.

#![allow(unsafe_code)]

use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicPtr, Ordering};
use std::thread::{self, ThreadId};

use flotille::studies::taxi::{Cab, Centre, FleetConfig, IdleTaxi, Peers, Plan};
use pyo3::{PyErr, PyResult};

use crate::errors::bad_input;

/// What a policy is shown in one call.
pub enum Lent<'call, 'view> {
    /// With the plans that it has made.
    Centre(&'call mut Centre<'view>, &'call mut Vec<Plan>),
    Cab(&'call mut Cab<'view>, &'call mut Peers),
    Idle(&'call mut IdleTaxi<'view>),
    Config(&'call FleetConfig),
}

pub struct Loan {
    thread: ThreadId,
    /// A `Lent` on the lender's stack. Null after the call, and while it is in use.
    lent: AtomicPtr<()>,
}

/// Sets a loan's pointer when it goes out of scope, in a panic too.
struct Reset<'a>(&'a Loan, *mut ());

impl Drop for Reset<'_> {
    fn drop(&mut self) {
        self.0.lent.store(self.1, Ordering::Relaxed);
    }
}

impl Loan {
    /// Makes a loan that ends when `call` returns.
    pub fn during<T>(mut lent: Lent<'_, '_>, call: impl FnOnce(Arc<Self>) -> T) -> T {
        let lent = AtomicPtr::new(ptr::from_mut(&mut lent).cast());
        let loan = Arc::new(Self { thread: thread::current().id(), lent });
        let _end = Reset(&loan, ptr::null_mut());
        call(loan.clone())
    }

    pub fn with<T>(&self, work: impl FnOnce(&mut Lent<'_, '_>) -> PyResult<T>) -> PyResult<T> {
        if thread::current().id() != self.thread {
            return Err(ended());
        }
        let lent = self.lent.swap(ptr::null_mut(), Ordering::Relaxed);
        if lent.is_null() {
            return Err(ended());
        }
        let _give_back = Reset(self, lent);
        // SAFETY: The pointer is set only while `during` is further up this thread's stack, where it
        // leaves the value alone, and the swap makes this the one reference. `work` must accept any
        // lifetimes, so it can neither keep a borrow nor put in a shorter one.
        work(unsafe { &mut *lent.cast::<Lent<'_, '_>>() })
    }
}

pub fn ended() -> PyErr {
    bad_input(
        "this view was for a call of the policy that has ended, or is on another thread",
        "use the view that each call is given, and keep only values from it",
    )
}
