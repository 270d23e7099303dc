//! A checked scenario of any kind, ready to be solved. Only this module chooses between the kinds.

use std::ops::Deref;
use std::sync::Arc;

pub use super::roadside::LookaheadPrices;
use super::{freight, roadside, timetable};
use crate::engine::{Restrictions, Solution};
use crate::kinds::scenario::{Conflict, Flaw, Kind, Proposal, Roster, Scenario, Verdict};
use crate::kinds::solving::{Alternative, Method, Planning};
use crate::model::{Cost, Override, Plan, TaskIx};

/// Everything about a scenario that its overrides do not change. Cases that differ only in overrides share it.
pub enum Ground {
    Roadside(Arc<roadside::Ground>),
    Freight(Arc<freight::Ground>),
    Timetable(Arc<timetable::Ground>),
}

impl Ground {
    pub fn new(scenario: &Scenario) -> Result<Arc<Self>, Flaw> {
        let roster = Roster::new(scenario)?;
        Ok(Arc::new(match scenario.kind {
            Kind::Roadside => Self::Roadside(roadside::Ground::new(roster)),
            Kind::Freight => Self::Freight(freight::Ground::new(roster)?),
            Kind::Timetable => Self::Timetable(timetable::Ground::new(roster)?),
        }))
    }
}

impl Deref for Ground {
    type Target = Roster;

    fn deref(&self) -> &Roster {
        match self {
            Self::Roadside(ground) => ground,
            Self::Freight(ground) => ground,
            Self::Timetable(ground) => ground,
        }
    }
}

enum Typed {
    Roadside(roadside::Case),
    Freight(freight::Case),
    Timetable(timetable::Case),
}

pub struct Case {
    pub ground: Arc<Ground>,
    pub overrides: Vec<Override>,
    typed: Typed,
    /// With it, solutions, bounds and offers are in the look-ahead's objective, and plans still in the scenario's costs.
    pub lookahead: Option<Lookahead>,
}

pub struct Lookahead {
    pub prices: LookaheadPrices,
    /// The same case without the prices.
    pub plain: Arc<Case>,
}

impl Deref for Case {
    type Target = dyn Planning;

    fn deref(&self) -> &Self::Target {
        match &self.typed {
            Typed::Roadside(case) => case,
            Typed::Freight(case) => case,
            Typed::Timetable(case) => case,
        }
    }
}

impl Case {
    pub fn of(scenario: &Scenario) -> Result<Self, Flaw> {
        Self::new(Ground::new(scenario)?, scenario.overrides.clone()).map_err(|conflict| conflict.flaw(scenario))
    }

    pub fn new(ground: Arc<Ground>, overrides: Vec<Override>) -> Result<Self, Conflict> {
        let typed = match &*ground {
            Ground::Roadside(ground) => Typed::Roadside(roadside::Case::new(ground.clone(), overrides.clone())?),
            Ground::Freight(ground) => Typed::Freight(freight::Case::new(ground.clone(), &overrides)?),
            Ground::Timetable(ground) => Typed::Timetable(timetable::Case::new(ground.clone(), &overrides)?),
        };
        Ok(Self { ground, overrides, typed, lookahead: None })
    }

    /// The case with these prices in its objective, in place of any that it had.
    pub fn looking_ahead(self: &Arc<Self>, prices: LookaheadPrices) -> Arc<Self> {
        let plain = self.plain().clone();
        let Some(case) = plain.roadside().filter(|_| prices.fit(&plain.ground)) else { return plain };
        Arc::new(Self {
            ground: plain.ground.clone(),
            overrides: plain.overrides.clone(),
            typed: Typed::Roadside(case.looking_ahead(&prices)),
            lookahead: Some(Lookahead { prices, plain }),
        })
    }

    /// The case under the objective of another, so that plans of both can be compared.
    pub fn priced_like(self: &Arc<Self>, other: &Self) -> Arc<Self> {
        match &other.lookahead {
            Some(lookahead) => self.looking_ahead(lookahead.prices.carried_over(&other.ground, &self.ground)),
            None => self.plain().clone(),
        }
    }

    /// The case whose objective is the scenario's own cost.
    pub fn plain(self: &Arc<Self>) -> &Arc<Self> {
        self.lookahead.as_ref().map_or(self, |lookahead| &lookahead.plain)
    }

    /// Only a roadside shift can run on the clock, with its policies and drills.
    pub fn roadside(&self) -> Option<&roadside::Case> {
        if let Typed::Roadside(case) = &self.typed { Some(case) } else { None }
    }

    /// The scenario, without overrides.
    pub fn scenario(&self) -> &Scenario {
        self.ground.scenario()
    }

    pub fn whole_scenario(&self) -> Scenario {
        Scenario { overrides: self.overrides.clone(), ..self.scenario().clone() }
    }

    pub fn restrictions(&self) -> &Restrictions {
        self.problem().restrictions()
    }

    /// Why the method cannot take this case.
    pub fn unsuited(&self, method: Method) -> Option<String> {
        let kind = self.scenario().kind;
        if method.suits(kind) {
            return self.refusal(method);
        }
        let names: Vec<String> = Method::all_for(kind).map(|method| method.to_string()).collect();
        Some(format!("{method} is not a method for a {kind} scenario; those are {}", names.join(", ")))
    }

    pub fn check(&self, proposal: &Proposal) -> Verdict {
        let (Plan { cost, breakdown, .. }, violations) = self.review(proposal);
        Verdict { valid: violations.is_empty(), cost, breakdown, violations }
    }

    /// The plan as it is handed out.
    pub fn finished(&self, mut plan: Plan, lower_bound: Option<Cost>, seconds: f64) -> Plan {
        plan.tours.retain(|tour| self.roadside().is_some() || !tour.is_idle());
        Plan { seconds, ..plan.with_bound(lower_bound) }
    }

    /// Those that could be given the event instead, cheapest first, and then those that cannot.
    pub fn alternatives(&self, solution: &Solution, task: TaskIx) -> Vec<Alternative> {
        let mut alternatives = self.offers(solution, task);
        self.set_later_costs_apart(&mut alternatives, solution, task);
        alternatives.sort_by(Alternative::cheapest_first);
        alternatives
    }

    /// Splits offers in the look-ahead's objective into the scenario's own cost and the rest.
    fn set_later_costs_apart(&self, alternatives: &mut [Alternative], solution: &Solution, task: TaskIx) {
        let Some(plain) = self.lookahead.as_ref().and_then(|lookahead| lookahead.plain.roadside()) else { return };
        let Some(solution) = plain.instance.repriced(solution) else { return };
        let own_offers = plain.alternatives(&solution, task);
        for alternative in alternatives {
            let own = own_offers.iter().find(|own| own.provider == alternative.provider);
            if let (Ok(offer), Some(Alternative { offer: Ok(own), .. })) = (&mut alternative.offer, own) {
                offer.later_cost = offer.extra_cost - own.extra_cost;
                offer.extra_cost = own.extra_cost;
            }
        }
    }
}
