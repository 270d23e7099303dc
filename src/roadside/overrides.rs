//! Turns overrides into the engine's restrictions, or names those that cannot hold together.

use rustc_hash::FxHashMap;

use super::case::{Fallback, Ground, Provider};
use super::skeleton::Failure;
use super::{Flaw, wording};
use crate::engine::{Restriction, Restrictions, Server};
use crate::model::{Override, TaskIx, UnitIx};

/// Overrides that no plan can obey together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    /// Positions in the list of overrides, rising. Empty if the scenario has no plan even without any.
    pub culprits: Vec<usize>,
    pub cause: String,
    /// The unit whose tour cannot be driven, if that is the trouble.
    pub unit: Option<UnitIx>,
}

impl Conflict {
    fn new(culprits: impl IntoIterator<Item = usize>, cause: String) -> Self {
        let mut culprits: Vec<usize> = culprits.into_iter().collect();
        culprits.sort_unstable();
        culprits.dedup();
        Self { culprits, cause, unit: None }
    }

    pub fn flaw(&self, overrides: &[Override]) -> Flaw {
        let Some((&last, others)) = self.culprits.split_last() else {
            return Flaw::new(format_args!("units[{}]", self.unit.map_or(0, UnitIx::get)), &self.cause);
        };
        let others: Vec<String> =
            others.iter().take(8).map(|&other| format!("overrides[{other}] ({})", overrides[other])).collect();
        let clash = if others.is_empty() {
            "is impossible".to_owned()
        } else {
            format!("conflicts with {}", others.join(" and "))
        };
        Flaw::new(format_args!("overrides[{last}]"), format_args!("\"{}\" {clash}: {}", overrides[last], self.cause))
    }
}

/// Each rule is kept with the position of the override that made it.
pub struct Rules {
    pub restrictions: Restrictions,
    pub ordered_for: Vec<Option<UnitIx>>,
    /// Chains that no tour can hold. They are obeyed by keeping their events off all tours.
    pub dead_chains: Vec<Conflict>,
    owners: FxHashMap<TaskIx, (Provider, usize)>,
    bans: FxHashMap<(TaskIx, Provider), usize>,
    prefixes: FxHashMap<UnitIx, Vec<usize>>,
    leaving: FxHashMap<TaskIx, usize>,
    entering: FxHashMap<TaskIx, usize>,
}

pub fn compile(ground: &Ground, overrides: &[Override]) -> Result<Rules, Conflict> {
    let (tasks, units) = (ground.network.jobs.len(), ground.network.vehicles.len());
    let mut rules = Rules {
        restrictions: Restrictions::none(tasks, units),
        ordered_for: vec![None; tasks],
        dead_chains: Vec::new(),
        owners: FxHashMap::default(),
        bans: FxHashMap::default(),
        prefixes: FxHashMap::default(),
        leaving: FxHashMap::default(),
        entering: FxHashMap::default(),
    };
    (0..overrides.len()).try_for_each(|position| rules.add(ground, overrides, position))?;
    ground.network.tasks().try_for_each(|task| rules.check_chain(ground, task))?;
    Ok(rules)
}

impl Rules {
    /// The cheapest way without a unit that the overrides leave.
    pub fn fallback(&self, ground: &Ground, task: TaskIx) -> Fallback {
        if let Some(&(Provider::Contractor(contractor), _)) = self.owners.get(&task)
            && let Some(contract) = ground.contract(contractor, task)
        {
            return contract;
        }
        let allowed = (0..ground.scenario().contractors.len())
            .filter(|&contractor| !self.bans.contains_key(&(task, Provider::Contractor(contractor))));
        let contracts = allowed.filter_map(|contractor| ground.contract(contractor, task));
        contracts.fold(ground.deferral(task), |best, contract| if contract.cost < best.cost { contract } else { best })
    }

    fn add(&mut self, ground: &Ground, overrides: &[Override], position: usize) -> Result<(), Conflict> {
        let rule = &overrides[position];
        let alone = |cause: String| Conflict::new([position], cause);
        let find_event = |id: &String| ground.task(id).ok_or_else(|| alone(format!("there is no event \"{id}\"")));
        let tasks = rule.events().iter().map(find_event).collect::<Result<Vec<_>, _>>()?;
        if let Some(repeat) = tasks.iter().enumerate().find(|&(index, task)| tasks[..index].contains(task)) {
            return Err(alone(format!("it names {} twice", ground.event_id(*repeat.1))));
        }
        let Some(id) = rule.server() else {
            self.chain(ground, tasks[0], tasks[1], position)
                .unwrap_or_else(|conflict| self.ground_chain(ground, &tasks, conflict));
            return Ok(());
        };
        let provider = ground.provider(id).ok_or_else(|| alone(format!("there is no unit or contractor \"{id}\"")))?;
        if rule.ordered_server().is_some() {
            tasks.iter().try_for_each(|&task| self.give(ground, task, provider, position))?;
        } else {
            self.bans.insert((tasks[0], provider), position);
            self.check_ban(ground, tasks[0], provider)?;
        }
        let restriction = match (rule, provider) {
            (Override::Assign { .. }, Provider::Unit(unit)) => Restriction::Assign(tasks[0], Server::Unit(unit)),
            (Override::Assign { .. }, Provider::Contractor(_)) => Restriction::Assign(tasks[0], Server::Outside),
            (Override::Forbid { .. }, Provider::Unit(unit)) => Restriction::Forbid(tasks[0], Server::Unit(unit)),
            (Override::Forbid { .. }, Provider::Contractor(_)) => return Ok(()),
            (_, Provider::Contractor(_)) => return Err(alone(format!("{id} is a contractor, and has no tour"))),
            (_, Provider::Unit(unit)) => {
                self.check_prefix(overrides, unit, position)?;
                if matches!(rule, Override::Lock { .. }) {
                    Restriction::Lock(unit, tasks)
                } else {
                    Restriction::Head(unit, tasks)
                }
            }
        };
        self.restrictions.add(restriction);
        Ok(())
    }

    fn give(&mut self, ground: &Ground, task: TaskIx, provider: Provider, position: usize) -> Result<(), Conflict> {
        if let Some(cause) = wording::inability(ground, provider, task) {
            return Err(Conflict::new([position], cause));
        }
        let (owner, earlier) = *self.owners.entry(task).or_insert((provider, position));
        if owner != provider {
            let cause = format!(
                "{} cannot go to both {} and {}",
                ground.event_id(task),
                ground.provider_id(owner),
                ground.provider_id(provider)
            );
            return Err(Conflict::new([earlier, position], cause));
        }
        if let Provider::Unit(unit) = provider {
            self.ordered_for[task] = Some(unit);
        }
        self.check_ban(ground, task, provider)
    }

    fn check_ban(&self, ground: &Ground, task: TaskIx, provider: Provider) -> Result<(), Conflict> {
        match (self.owners.get(&task), self.bans.get(&(task, provider))) {
            (Some(&(owner, given)), Some(&banned)) if owner == provider => {
                let cause =
                    format!("{} must and must not serve {}", ground.provider_id(provider), ground.event_id(task));
                Err(Conflict::new([given, banned], cause))
            }
            _ => Ok(()),
        }
    }

    fn check_prefix(&mut self, overrides: &[Override], unit: UnitIx, position: usize) -> Result<(), Conflict> {
        let extends = |long: &Override, short: &Override| {
            long.events().starts_with(short.events())
                && (matches!(short, Override::Head { .. }) || long.events() == short.events())
        };
        let (rule, earlier) = (&overrides[position], self.prefixes.entry(unit).or_default());
        if let Some(&other) =
            earlier.iter().find(|&&other| !extends(rule, &overrides[other]) && !extends(&overrides[other], rule))
        {
            return Err(Conflict::new([other, position], "one tour cannot start in both ways".to_owned()));
        }
        earlier.push(position);
        Ok(())
    }

    fn ground_chain(&mut self, ground: &Ground, tasks: &[TaskIx], conflict: Conflict) {
        for (&task, unit) in tasks.iter().flat_map(|task| ground.network.units().map(move |unit| (task, unit))) {
            self.restrictions.add(Restriction::Forbid(task, Server::Unit(unit)));
        }
        self.dead_chains.push(conflict);
    }

    fn chain(&mut self, ground: &Ground, first: TaskIx, second: TaskIx, position: usize) -> Result<(), Conflict> {
        let restrictions = &self.restrictions;
        if restrictions.next(first) == Some(second) {
            return Ok(());
        }
        let clash = match (self.leaving.get(&first), self.entering.get(&second)) {
            (Some(&other), _) => {
                Some((other, format!("only one event can come directly after {}", ground.event_id(first))))
            }
            (_, Some(&other)) => {
                Some((other, format!("only one event can come directly before {}", ground.event_id(second))))
            }
            _ if restrictions.chain(first)[0] == second => {
                Some((self.entering[&first], "the chain would be a circle".to_owned()))
            }
            _ => None,
        };
        if let Some((other, cause)) = clash {
            return Err(Conflict::new([other, position], cause));
        }
        let between = ground.network.between.get(first.get(), second.get());
        if between == crate::travel::NO_WAY {
            let cause = format!("there is no road from {} to {}", ground.event_id(first), ground.event_id(second));
            return Err(Conflict::new([position], cause));
        }
        self.leaving.insert(first, position);
        self.entering.insert(second, position);
        self.restrictions.add(Restriction::Follow(first, second));
        Ok(())
    }

    /// Once one event of a chain is on a unit, all of them are.
    fn check_chain(&self, ground: &Ground, task: TaskIx) -> Result<(), Conflict> {
        let (Some(unit), true) = (self.ordered_for[task], self.restrictions.is_chained(task)) else { return Ok(()) };
        let (chain, provider) = (self.restrictions.chain(task), Provider::Unit(unit));
        for &other in &chain {
            let elsewhere =
                self.owners.get(&other).filter(|(owner, _)| *owner != provider).map(|(_, position)| position);
            if let Some(&position) = elsewhere.or(self.bans.get(&(other, provider))) {
                let links = chain.iter().filter_map(|link| self.leaving.get(link).copied());
                let cause = format!("{} would have to serve {} as well", ground.unit_id(unit), ground.event_id(other));
                return Err(Conflict::new(links.chain([self.owners[&task].1, position]), cause));
            }
        }
        Ok(())
    }
}

/// Names the overrides behind a tour that cannot be driven.
pub fn blame(ground: &Ground, overrides: &[Override], failure: &Failure) -> Conflict {
    let id = ground.unit_id(failure.unit);
    let is_required = |event: &String| ground.task(event).is_some_and(|task| failure.tour.contains(&task));
    let is_involved = |rule: &Override| match rule {
        Override::Follow { events } => events.iter().any(is_required),
        rule => rule.ordered_server() == Some(id),
    };
    let cause = match failure.obstacle {
        Some(obstacle) => wording::obstacle(ground, failure.unit, obstacle),
        None => format!("no tour of {id} fits all of them"),
    };
    let culprits = (0..overrides.len()).filter(|&position| is_involved(&overrides[position]));
    Conflict { unit: Some(failure.unit), ..Conflict::new(culprits, cause) }
}
