//! How a running desk is planned: by a policy, on a model.

use std::fmt;
use std::sync::Arc;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::{Model, Policy, rules};
use crate::engine::{Incumbent, Solution};
use crate::kinds::case::Case;
use crate::kinds::roadside;
use crate::kinds::solving::{Ending, Method, Options, Run};
use crate::model::gap;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Strategy {
    pub policy: Policy,
    pub model: Model,
}

impl fmt::Display for Strategy {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if self.model == Model::Dummy {
            return self.policy.fmt(formatter);
        }
        formatter.pad(&format!("{}, {}", self.policy, self.model))
    }
}

pub struct Planned {
    /// Its solution and bound are of the case that was asked for.
    pub ending: Ending,
    /// Proved within the model that was solved.
    pub gap: Option<f64>,
}

impl Strategy {
    /// The scenario's own problem, solved as it stands.
    pub const PLAIN: Self = Self { policy: Policy::Myopic, model: Model::Dummy };

    /// Whether its cases are priced by a [`super::Lookahead`] before it plans them.
    pub fn looks_ahead(self) -> bool {
        self.policy == Policy::Replan
    }

    pub fn without_lookahead(self) -> Self {
        if self.looks_ahead() { Self { policy: Policy::Myopic, ..self } } else { self }
    }

    /// Whether it solves the case as it is given, and so has a plan and a bound of that at any time.
    pub fn is_anytime(self) -> bool {
        self.without_lookahead() == Self::PLAIN
    }

    /// Each policy with the default model.
    pub fn policies() -> Vec<Self> {
        Policy::value_variants().iter().map(|&policy| Self { policy, ..Self::default() }).collect()
    }

    /// The [`Self::policies`], then the other models with the default policy.
    pub fn usual() -> Vec<Self> {
        let mut strategies = Self::policies();
        for &model in Model::value_variants().iter().filter(|&&model| model != Model::default()) {
            strategies.push(Self { model, ..Self::default() });
        }
        strategies
    }

    /// Its name in a comparison. That says the method only if it was chosen.
    pub fn label(self, method: Option<Method>) -> String {
        match method {
            Some(method) if method != Method::Default && self.policy.takes_a_method() => format!("{self}, {method}"),
            _ => self.to_string(),
        }
    }

    /// Only the roadside has policies and models.
    pub fn plan(self, case: &Case, run: &Run) -> Planned {
        let Some(case) = case.roadside() else { return Planned { ending: case.solve(run), gap: None } };
        match self.policy {
            Policy::Nearest => by_rule(rules::nearest(case)),
            Policy::Greedy => by_rule(rules::greedy(case)),
            Policy::Replan | Policy::Myopic | Policy::Ignore | Policy::BestInsert | Policy::TwoExchange => {
                self.solve(case, run)
            }
        }
    }

    fn solve(self, case: &roadside::Case, run: &Run) -> Planned {
        let method = self.policy.method(run.options.method).unwrap_or_default();
        let options = Options { method, ..run.options.clone() };
        let mut ending = self.model.solve(case, &Run { options: &options, ..*run });
        let cost = ending.incumbent.solution.cost();
        let gap = ending.incumbent.lower_bound.map(|bound| gap(cost, bound));
        if self.model != Model::Dummy {
            reprice(&mut ending.incumbent, case);
        }
        Planned { ending, gap }
    }
}

fn by_rule(solution: Solution) -> Planned {
    Planned { ending: Ending { incumbent: Incumbent::of(solution), warm_start: None, failure: None }, gap: None }
}

/// Takes the result of an altered problem back to `case`, for which its bound proves nothing.
fn reprice(incumbent: &mut Incumbent, case: &roadside::Case) {
    let solution = case.instance.repriced(&incumbent.solution).unwrap_or_else(|| case.skeleton.clone());
    incumbent.solution = Arc::new(solution);
    incumbent.lower_bound = None;
}
