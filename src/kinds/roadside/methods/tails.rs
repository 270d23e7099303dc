//! The ways in which one unit can go on after its fixed head, at the LP's prices. Both pricing methods search these.

use crate::engine::{Column, LpSolution, Problem, Sequential};
use crate::kinds::roadside::Instance;
use crate::kinds::roadside::network::Vehicle;
use crate::kinds::roadside::pricing::{Shortcuts, Source};
use crate::model::{Cost, Seconds, TaskIx, in_minutes};

/// A reduced cost below this is negative beyond rounding.
pub const NEGATIVE: Cost = -1e-6;

/// A tour so far.
#[derive(Clone, Copy)]
pub struct Node {
    pub last: Option<TaskIx>,
    pub free_at: Seconds,
    /// The papers' pre-cost: the reduced cost without the way home.
    pub pre_cost: Cost,
}

/// The end of a whole tour.
#[derive(Clone, Copy)]
pub struct Homecoming {
    pub at: Seconds,
    pub reduced_cost: Cost,
}

/// What a search of one unit's tours gives.
pub struct Found {
    pub columns: Vec<Column>,
    /// No tour's cost, less its events' prices, is below this. It is infinitely low if the search proves nothing.
    pub floor: Cost,
    /// The tree nodes or labels that were looked at.
    pub nodes: usize,
}

impl Found {
    pub fn nothing() -> Self {
        Self { columns: Vec::new(), floor: Cost::NEG_INFINITY, nodes: 0 }
    }

    /// Adds a second search of the same tours. Either floor holds, so the higher one counts.
    pub fn with(mut self, other: Self) -> Self {
        self.columns.extend(other.columns);
        self.floor = self.floor.max(other.floor);
        self.nodes += other.nodes;
        self
    }
}

pub struct Tails<'a> {
    pub instance: &'a Instance,
    pub source: &'a Source,
    /// The events that the unit may serve, and can reach in time for them to pay.
    pub open: Vec<TaskIx>,
    lp: &'a LpSolution,
    /// For each event, the start after which it no longer pays (Westphal's Proposition 4.7).
    latest_starts: &'a [Seconds],
    shortcuts: &'a Shortcuts,
}

impl<'a> Tails<'a> {
    pub fn new(
        instance: &'a Instance,
        source: &'a Source,
        lp: &'a LpSolution,
        latest_starts: &'a [Seconds],
        shortcuts: &'a Shortcuts,
    ) -> Self {
        let mut tails = Self { instance, source, open: Vec::new(), lp, latest_starts, shortcuts };
        let root = tails.root();
        let is_open =
            |&task: &TaskIx| source.eligible[task] && tails.earliest_arrival(&root, task) <= latest_starts[task];
        tails.open = instance.network.tasks().filter(is_open).collect();
        tails
    }

    pub fn vehicle(&self) -> &Vehicle {
        &self.instance.network.vehicles[self.source.unit]
    }

    pub fn unit_dual(&self) -> Cost {
        self.lp.unit_duals[self.source.unit]
    }

    pub fn price(&self, task: TaskIx) -> Cost {
        self.lp.duals.prices()[task]
    }

    pub fn root(&self) -> Node {
        Node { last: self.source.last, free_at: self.source.free_at, pre_cost: self.source.value - self.unit_dual() }
    }

    /// The node after a visit to `task`, unless that is not allowed or too late to be of use.
    pub fn child(&self, node: &Node, task: TaskIx) -> Option<Node> {
        let visit = self.instance.network.step(self.source.unit, node.free_at, node.last, Some(task))?;
        let is_in_time = visit.start <= self.latest_starts[task] && visit.end <= self.source.latest_home;
        if !is_in_time || !self.instance.restrictions().allows_arc(node.last, Some(task)) {
            return None;
        }
        Some(Node { last: Some(task), free_at: visit.end, pre_cost: node.pre_cost + visit.cost() - self.price(task) })
    }

    /// `None` if the tour may not end at this node.
    pub fn homecoming(&self, node: &Node) -> Option<Homecoming> {
        let home = self.instance.network.step(self.source.unit, node.free_at, node.last, None)?;
        if home.arrival > self.source.latest_home || !self.instance.restrictions().allows_arc(node.last, None) {
            return None;
        }
        Some(Homecoming { at: home.arrival, reduced_cost: node.pre_cost + home.cost() })
    }

    /// The unit's head and then this tail.
    pub fn column(&self, tail: &[TaskIx]) -> Option<Column> {
        let head = self.instance.restrictions().head(self.source.unit);
        self.instance.column(self.source.unit, &[head, tail].concat())
    }

    pub fn reduced_cost(&self, column: &Column) -> Cost {
        self.lp.reduced_cost(column)
    }

    /// When the unit arrives if it drives straight to the event.
    pub fn direct_arrival(&self, node: &Node, task: TaskIx) -> Seconds {
        let leg = self.instance.network.leg(self.source.unit, node.last, Some(task));
        node.free_at + self.vehicle().drive_time(leg)
    }

    /// No tour through the node arrives sooner. Without the triangle inequality, the direct drive does not count.
    pub fn earliest_arrival(&self, node: &Node, task: TaskIx) -> Seconds {
        if self.shortcuts.direct_is_quickest { self.direct_arrival(node, task) } else { node.free_at }
    }

    /// A visit to this event puts off the [`Self::earliest_arrival`] at any other by at least this.
    pub fn least_delay(&self, task: TaskIx) -> Seconds {
        if self.shortcuts.direct_is_quickest {
            self.shortcuts.least_delays[task]
        } else {
            self.instance.network.jobs[task].service
        }
    }

    /// Westphal's MinRedCost: the least that the event adds to a reduced cost if the unit arrives then or later.
    pub fn least_reduced_cost(&self, task: TaskIx, arrival: Seconds) -> Cost {
        let job = &self.instance.network.jobs[task];
        let start = arrival.max(job.release);
        if start > self.latest_starts[task] || start + job.service > self.source.latest_home {
            return Cost::INFINITY;
        }
        let service_cost = self.vehicle().rates.service_per_min * in_minutes(job.service);
        job.lateness_cost(start) + service_cost - self.price(task)
    }
}
