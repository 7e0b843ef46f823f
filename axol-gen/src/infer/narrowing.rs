//! What tests have shown of variables at the current place of a walk.
//!
//! A variable's fact covers its whole life. In the arm of `node|then(...)` it is known not to be `null`, and
//! in that of `node.kind|case("add" ...)` to come from the origins that may have that kind. Such knowledge
//! is kept in logs, which are cut back at the end of each block. An assignment gives the variable a new
//! version, and so outdates all that was known of it.

use std::rc::Rc;

use foldhash::HashMap;

use super::Analysis;
use crate::base::table::Table;
use crate::ir::Ir;
use crate::ir::code::{Atom, Op, Step, Stmt, Var, holds};
use crate::ir::facts::{Fact, OriginId, UNKNOWN};
use crate::ir::nesting::Nesting;
use crate::ir::signature::Rows;
use crate::ir::types::Type;
use crate::library::primitives::Special;
use crate::resolve::program::{Literal, Text};

/// How far back a read of a field looks for an earlier one.
const RECENT_READS: usize = 24;

/// Something that holds for one version of a variable.
#[derive(Clone)]
pub(super) struct Stamped<T> {
    var: Var,
    version: u32,
    known: T,
}

type Findings = Vec<Stamped<Fact>>;

/// What each outcome of a test shows, `false` first; `None` for one that it cannot have.
type Test = Rc<[Option<Findings>; 2]>;

struct Log<T> {
    /// Each with the index of the one that it hides.
    entries: Vec<(Stamped<T>, Option<usize>)>,
    latest: HashMap<Var, usize>,
}

impl<T> Default for Log<T> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            latest: HashMap::default(),
        }
    }
}

impl<T> Log<T> {
    fn push(&mut self, entry: Stamped<T>) {
        let hidden = self.latest.insert(entry.var, self.entries.len());
        self.entries.push((entry, hidden));
    }

    fn get(&self, var: Var, versions: &Table<Var, u32>) -> Option<&T> {
        let (entry, _) = &self.entries[*self.latest.get(&var)?];
        (entry.version == versions[var]).then_some(&entry.known)
    }

    fn cut(&mut self, length: usize) -> Vec<Stamped<T>> {
        let cut = self.entries.split_off(length);
        for (entry, hidden) in cut.iter().rev() {
            match hidden {
                Some(index) => self.latest.insert(entry.var, *index),
                None => self.latest.remove(&entry.var),
            };
        }
        cut.into_iter().map(|(entry, _)| entry).collect()
    }
}

/// The logs of one function.
#[derive(Default)]
pub(super) struct Logs {
    facts: Log<Fact>,
    tests: Log<Test>,
    /// The variables that were read from a field of another.
    reads: Log<Stamped<Text>>,
}

/// The lengths of the logs.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize, usize, usize);

/// What a block had found out by its end.
pub(super) struct Learnt {
    facts: Findings,
    tests: Vec<Stamped<Test>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Changes {
    Never,
    /// Only in the one function that mentions it.
    InSight,
    Unseen,
}

pub(super) struct Narrowing {
    changes: Table<Var, Changes>,
    versions: Table<Var, u32>,
    logs: Logs,
}

impl Narrowing {
    pub fn new(ir: &Ir, nesting: &Nesting) -> Self {
        let changes = ir.variables.iter().map(|(var, variable)| {
            let usage = &nesting.usage[var];
            match (usage.assignments, usage.is_shared()) {
                _ if variable.is_exposed => Changes::Unseen,
                (1, false) => Changes::Never,
                (1, true) if !variable.is_imported => Changes::Never,
                (_, false) => Changes::InSight,
                (_, true) => Changes::Unseen,
            }
        });
        Self {
            changes: changes.collect(),
            versions: ir.variables.parallel(),
            logs: Logs::default(),
        }
    }

    pub fn enter_function(&mut self) -> Logs {
        std::mem::take(&mut self.logs)
    }

    pub fn leave_function(&mut self, caller: Logs) {
        self.logs = caller;
    }

    pub fn fact(&self, var: Var) -> Option<&Fact> {
        self.logs.facts.get(var, &self.versions)
    }

    pub fn assign(&mut self, var: Var) {
        self.versions[var] += 1;
    }

    /// Forgets what a later round of a loop may have outdated.
    pub fn enter_loop(&mut self, body: &[Stmt]) {
        let Logs {
            facts,
            tests,
            reads,
        } = &self.logs;
        let tested = tests.entries.iter().flat_map(|(test, _)| {
            let findings = test.known.iter().flatten().flatten();
            findings.map(|it| it.var).chain([test.var])
        });
        let read = (reads.entries.iter()).flat_map(|(read, _)| [read.var, read.known.var]);
        let mut known: Vec<Var> = facts
            .latest
            .keys()
            .copied()
            .chain(tested)
            .chain(read)
            .collect();
        known.retain(|&var| self.changes[var] == Changes::InSight);
        known.sort();
        known.dedup();
        known.retain(|&var| holds(body, &|stmt| stmt.dest() == Some(var)));
        known.into_iter().for_each(|var| self.assign(var));
    }

    pub fn mark(&self) -> Mark {
        let Logs {
            facts,
            tests,
            reads,
        } = &self.logs;
        Mark(
            facts.entries.len(),
            tests.entries.len(),
            reads.entries.len(),
        )
    }

    pub fn rewind(&mut self, Mark(facts, tests, reads): Mark) -> Learnt {
        self.logs.reads.cut(reads);
        Learnt {
            facts: self.logs.facts.cut(facts),
            tests: self.logs.tests.cut(tests),
        }
    }

    /// Goes on after a branch, given what each arm that reaches its end has learnt.
    pub fn merge(&mut self, arms: [Option<Learnt>; 2]) {
        match arms {
            [Some(one), Some(other)] => self.merge_tests(&one, &other),
            [Some(only), None] | [None, Some(only)] => {
                only.facts
                    .into_iter()
                    .for_each(|it| self.logs.facts.push(it));
                only.tests
                    .into_iter()
                    .for_each(|it| self.logs.tests.push(it));
            }
            [None, None] => {}
        }
    }

    /// Where both arms end by setting one variable, as those of `and` and `or` do, an outcome that only one
    /// of them can give shows all that that arm knew.
    fn merge_tests(&mut self, one: &Learnt, other: &Learnt) {
        let (Some(first), Some(second)) = (one.tests.last(), other.tests.last()) else {
            return;
        };
        // No other assignment has come after either.
        if first.var != second.var
            || (first.version + 1, second.version) != (second.version, self.versions[first.var])
        {
            return;
        }
        let outcome = |truth: usize| match (&first.known[truth], &second.known[truth]) {
            (Some(findings), None) => Some([&one.facts[..], findings].concat()),
            (None, Some(findings)) => Some([&other.facts[..], findings].concat()),
            (Some(_), Some(_)) => Some(Vec::new()),
            (None, None) => None,
        };
        self.note_test(first.var, Rc::new([outcome(0), outcome(1)]));
    }

    fn stamp<T>(&self, var: Var, known: T) -> Option<Stamped<T>> {
        let version = self.versions[var];
        (self.changes[var] != Changes::Unseen).then_some(Stamped {
            var,
            version,
            known,
        })
    }

    fn note_fact(&mut self, atom: &Atom, fact: Fact) {
        if let Some(entry) = atom.var().and_then(|var| self.stamp(var, fact)) {
            self.logs.facts.push(entry);
        }
    }

    fn note_test(&mut self, var: Var, test: Test) {
        if let Some(entry) = self.stamp(var, test) {
            self.logs.tests.push(entry);
        }
    }

    /// The box and the key that a variable was read from.
    fn source_of(&self, var: Var) -> Option<(Var, &Text)> {
        let read = self.logs.reads.get(var, &self.versions)?;
        (read.version == self.versions[read.var]).then_some((read.var, &read.known))
    }

    /// What has been found of a field through an earlier read of it.
    pub fn field_fact(&self, target: &Atom, key: &Text) -> Option<&Fact> {
        let target = target.var()?;
        let recent = self.logs.reads.entries.iter().rev().take(RECENT_READS);
        let mut same = recent.filter(|(it, _)| self.source_of(it.var) == Some((target, key)));
        same.find_map(|(read, _)| self.fact(read.var))
    }
}

impl Analysis<'_> {
    /// The part of a value that has this truth.
    pub(super) fn with_truth(&self, fact: &Fact, truth: bool) -> Fact {
        if truth {
            return fact.clone().only(Type::MAYBE_TRUE);
        }
        let may_be_empty = |&id: &OriginId| !self.ir.origins[id].is_never_empty();
        fact.clone()
            .only(Type::MAYBE_FALSE)
            .only_origins(may_be_empty)
    }

    /// The truth of a value, as a type.
    pub(super) fn truth(&self, fact: &Fact) -> Type {
        let mut truth = fact.ty.truth();
        if fact.ty.contains(Type::BOX) {
            truth.set(Type::FALSE, !self.with_truth(fact, false).ty.is_empty());
        }
        truth
    }

    /// Enters the arm that a condition of this truth leads to.
    pub(super) fn assume(&mut self, cond: &Atom, truth: bool) {
        if self.is_blind {
            return;
        }
        for finding in self.truth_test(cond)[usize::from(truth)].iter().flatten() {
            if finding.version == self.narrowing.versions[finding.var] {
                // More may have been found since the test was made.
                let fact = finding
                    .known
                    .clone()
                    .within(&self.fact(&Atom::Var(finding.var)));
                self.narrowing.note_fact(&Atom::Var(finding.var), fact);
            }
        }
    }

    fn truth_test(&self, atom: &Atom) -> Test {
        let logged = (atom.var())
            .and_then(|var| self.narrowing.logs.tests.get(var, &self.narrowing.versions));
        match (logged, self.fact(atom)) {
            (Some(test), _) => test.clone(),
            (None, fact) if Type::BOOL.contains(fact.ty) => {
                Rc::new([Type::FALSE, Type::TRUE].map(|it| fact.ty.contains(it).then(Vec::new)))
            }
            (None, _) => self.test_of(atom, |fact, truth| self.with_truth(fact, truth)),
        }
    }

    /// A test of one operand, given the part of any value that has each outcome.
    fn test_of(&self, atom: &Atom, part: impl Fn(&Fact, bool) -> Fact) -> Test {
        Rc::new([false, true].map(|outcome| {
            let fact = part(&self.fact(atom), outcome);
            let var = atom.var().filter(|_| !fact.ty.is_empty());
            let mut findings =
                Vec::from_iter(var.and_then(|it| self.narrowing.stamp(it, fact.clone())));
            // The box that it was read from has a field with that outcome.
            if let Some((owner, key)) = var.and_then(|var| self.narrowing.source_of(var)) {
                let fits = |owner: &Fact| !part(&self.peek_key(owner, key), outcome).ty.is_empty();
                let mut owners = self.fact(&Atom::Var(owner));
                if !fits(&owners.clone().only(Type::NULL)) {
                    owners = owners.only(!Type::NULL);
                }
                let owners = owners.only_origins(|&id| fits(&Fact::boxed(id)));
                findings.extend(self.narrowing.stamp(owner, owners));
            }
            Some(findings)
        }))
    }

    fn kind_test(&self, atom: &Atom, kinds: Type) -> Test {
        self.test_of(atom, |fact, is| {
            fact.clone().only(if is { kinds } else { !kinds })
        })
    }

    fn equality_test(&self, atom: &Atom, other: &Fact) -> Option<Test> {
        if other.ty == Type::NULL {
            return Some(self.kind_test(atom, Type::NULL));
        }
        let constant = other.only_constant()?;
        let kinds = match constant {
            Literal::Int(_) => Type::NUM,
            _ => Type::STR,
        };
        Some(
            self.test_of(atom, |fact, is_equal| match (&fact.constant, is_equal) {
                (Some(own), true) if own != constant => {
                    fact.clone().only((kinds - other.ty) | Type::FOREIGN)
                }
                (_, true) => fact.clone().only(kinds | Type::FOREIGN),
                (Some(own), false) if own == constant => fact.clone().only(!other.ty),
                (_, false) => fact.clone(),
            }),
        )
    }

    /// What the result of a step will show when it is tested.
    fn test_made_by(&self, step: &Step, facts: &[Fact]) -> Option<Test> {
        let subject = step.args.first()?;
        Some(match (&step.op, step.special()) {
            (Op::Copy, _) if Type::BOOL.contains(facts[0].ty) => self.truth_test(subject),
            (Op::IsTruth(true), _) => self.truth_test(subject),
            (Op::IsTruth(false), _) => {
                let [if_false, if_true] = (*self.truth_test(subject)).clone();
                Rc::new([if_true, if_false])
            }
            (Op::IsUnset, _) => self.kind_test(subject, Type::UNSET),
            (Op::HasShape(shapes), _) => self.test_of(subject, |fact, has| {
                let may_answer_so = |&id: &OriginId| {
                    let shape = self.ir.origins[id].fixed_shape();
                    id == UNKNOWN || shape.is_none_or(|shape| shapes.contains(shape) == has)
                };
                let kinds = if has { Type::BOX } else { Type::all() };
                fact.clone().only(kinds).only_origins(may_answer_so)
            }),
            (&Op::IsFunction(function), _) => self.test_of(subject, |fact, is| {
                if is {
                    let may_be = fact.functions.contains(&function) || fact.is_unknown_function;
                    return if may_be {
                        Fact::function(function)
                    } else {
                        Fact::default()
                    };
                }
                let mut rest = fact.clone();
                let others = fact.functions.iter().copied();
                rest.functions = others
                    .filter(|&it| it != function || fact.is_bound)
                    .collect();
                rest.ty.set(
                    Type::FUNC,
                    !rest.functions.is_empty() || rest.is_unknown_function,
                );
                rest
            }),
            (_, Special::IsBox) => self.kind_test(subject, Type::BOX),
            (_, Special::IsFunc) => self.kind_test(subject, Type::FUNC),
            (_, Special::IsNumber) => self.kind_test(subject, Type::NUM),
            (_, Special::IsText) => self.kind_test(subject, Type::STR),
            (_, Special::Eq) => (self.equality_test(subject, &facts[1]))
                .or_else(|| self.equality_test(&step.args[1], &facts[0]))?,
            _ => return None,
        })
    }

    /// Notes what a step shows by giving a result at all, and what that result stands for.
    pub(super) fn learn_from(&mut self, step: &Step, facts: &[Fact]) {
        if self.is_blind {
            return;
        }
        let test = step.dest.and_then(|_| self.test_made_by(step, facts));
        match &step.op {
            Op::Primitive(primitive) if facts.iter().any(|it| it.ty.bits().count_ones() > 1) => {
                let types: Vec<Type> = facts.iter().map(|fact| fact.ty).collect();
                let rows = Rows::selected(primitive, &types);
                for (index, (arg, fact)) in step.args.iter().zip(facts).enumerate() {
                    let succeeding = rows.iter().filter(|row| !row.never_returns());
                    let accepted: Type = succeeding
                        .map(|row| Type::of_param(row.params[index]))
                        .collect();
                    if !accepted.contains(fact.ty) {
                        self.narrowing.note_fact(arg, fact.clone().only(accepted));
                    }
                }
            }
            Op::ExpectMethod(..) => {
                self.narrowing
                    .note_fact(&step.args[0], facts[0].clone().only(!Type::NULL));
            }
            _ => {}
        }
        let Some(dest) = step.dest else { return };
        let read = match (&step.op, step.args.first().and_then(Atom::var)) {
            (Op::Field { key, .. }, Some(owner)) => self.narrowing.stamp(owner, key.clone()),
            _ => None,
        };
        self.narrowing.assign(dest);
        test.into_iter()
            .for_each(|test| self.narrowing.note_test(dest, test));
        if let Some(entry) = read.and_then(|read| self.narrowing.stamp(dest, read)) {
            self.narrowing.logs.reads.push(entry);
        }
    }
}
