//! Loading a thing once, however many threads of a sweep ask for it.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::InputError;

type Slot<V> = Arc<OnceLock<Result<Arc<V>, InputError>>>;

/// Remembers what was loaded under each key, failures included.
pub(crate) struct Memo<K, V>(Mutex<HashMap<K, Slot<V>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V> Memo<K, V> {
    /// The first caller loads; those who ask for the same key meanwhile wait for it.
    pub(crate) fn get(
        &self,
        key: K,
        load: impl FnOnce() -> Result<V, InputError>,
    ) -> Result<Arc<V>, InputError> {
        let slot =
            self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        slot.get_or_init(|| load().map(Arc::new)).clone()
    }
}
