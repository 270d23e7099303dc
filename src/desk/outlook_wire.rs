//! An outlook as serde data. Only its case and its decisions are written; the reader works out the rest again.

use std::sync::Arc;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Outlook;
use crate::kinds::case::WireCase;
use crate::kinds::scenario::Proposal;

#[derive(Serialize, Deserialize)]
struct Wire {
    case: WireCase,
    plan: Proposal,
    is_bare: bool,
}

impl Serialize for Outlook {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let wire = Wire { case: WireCase::of(&self.case), plan: (&self.plan).into(), is_bare: self.is_bare };
        wire.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Outlook {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let wire = Wire::deserialize(deserializer)?;
        let case = wire.case.into_case().map_err(D::Error::custom)?;
        if wire.is_bare {
            return Ok(Self::bare(case));
        }
        let solution = case.restore(&wire.plan);
        Ok(Self::new(case, Arc::new(solution)))
    }
}
