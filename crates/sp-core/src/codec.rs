//! Working state as bytes. Floats keep every bit, NaN and the infinities included.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Error;

/// The bytes that [`decode`] turns back into `state`.
pub fn encode(state: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(state).expect("plain numbers and lists always encode")
}

/// Reads what [`encode`] wrote, and nothing else.
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Error> {
    match postcard::take_from_bytes(bytes) {
        Ok((state, [])) => Ok(state),
        _ => Err(Error::BadState),
    }
}
