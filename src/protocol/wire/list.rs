//! A list or a value, as its difference from one that the reader has.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::WireError;

#[derive(Serialize, Deserialize)]
pub struct ListDelta<T>(Vec<Piece<T>>);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Piece<T> {
    /// The old list's items from the first position up to the second.
    Old(usize, usize),
    New(T),
}

impl<T: Clone + PartialEq> ListDelta<T> {
    pub fn between(old: &[T], new: &[T]) -> Self {
        Self::by(old, new, T::eq)
    }
}

impl<T: PartialEq> ListDelta<Arc<T>> {
    /// Most items are the very same, which is quick to see.
    pub fn between_shared(old: &[Arc<T>], new: &[Arc<T>]) -> Self {
        Self::by(old, new, |one, other| Arc::ptr_eq(one, other) || one == other)
    }
}

impl<T: Clone> ListDelta<T> {
    fn by(old: &[T], new: &[T], is_same: impl Fn(&T, &T) -> bool) -> Self {
        let mut pieces = Vec::new();
        let mut expected = 0;
        for (position, item) in new.iter().enumerate() {
            let likely = [expected, position].into_iter().filter(|&known| known < old.len());
            let found = likely.chain(0..old.len()).find(|&known| is_same(&old[known], item));
            match (found, pieces.last_mut()) {
                (Some(known), Some(Piece::Old(_, end))) if *end == known => *end += 1,
                (Some(known), _) => pieces.push(Piece::Old(known, known + 1)),
                (None, _) => pieces.push(Piece::New(item.clone())),
            }
            expected = found.unwrap_or(expected) + 1;
        }
        Self(pieces)
    }

    pub fn apply(self, old: &[T]) -> Result<Vec<T>, WireError> {
        let mut list = Vec::with_capacity(old.len());
        for piece in self.0 {
            match piece {
                Piece::Old(start, end) => list.extend_from_slice(old.get(start..end).ok_or(WireError::OutOfStep)?),
                Piece::New(item) => list.push(item),
            }
        }
        Ok(list)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ValueDelta<T> {
    Same,
    New(T),
}

impl<T: Clone> ValueDelta<T> {
    pub fn between(old: Option<&T>, new: &T, is_same: impl Fn(&T, &T) -> bool) -> Self {
        if old.is_some_and(|old| is_same(old, new)) { Self::Same } else { Self::New(new.clone()) }
    }

    pub fn apply(self, old: Option<&T>) -> Result<T, WireError> {
        match self {
            Self::Same => old.cloned().ok_or(WireError::OutOfStep),
            Self::New(value) => Ok(value),
        }
    }
}

/// Whether both are absent, or the very same.
pub fn is_identical<T: ?Sized>(one: &Option<Arc<T>>, other: &Option<Arc<T>>) -> bool {
    match (one, other) {
        (Some(one), Some(other)) => Arc::ptr_eq(one, other),
        _ => one.is_none() && other.is_none(),
    }
}

/// A list of what the reader has, which is empty while it has nothing.
pub fn list_of<'a, Whole, T>(whole: Option<&'a Whole>, list: impl Fn(&'a Whole) -> &'a [T]) -> &'a [T] {
    whole.map(list).unwrap_or_default()
}
