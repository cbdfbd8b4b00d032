//! The nodes and edges of a model in the making, with a trail by which every change is undone.
//!
//! The *roots* are the individuals and what a question starts from. Any edges may join them. Every other node has a
//! parent, and its edges lead to that, to its children, to itself and to roots.

use smallvec::SmallVec;

use super::basis::{Bases, Basis};
use super::label::Label;
use crate::budget::Doubt;
use crate::ids::define_id;
use crate::logic::Map;
use crate::methods::tableau::program::{Link, Name};

define_id!(pub Id);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It has what its parent gave it, and nothing is derived from that. Another node may lend it the rest.
    Asleep(Option<Id>),
    Awake,
    /// It is awake, but has the children of that node in place of its own.
    Blocked(Id),
    /// It is a data value.
    Value,
    Merged(Id, Basis),
    Pruned,
}

/// What is known of a node besides its names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Lacks(Name),
    /// No two nodes of one group are the same.
    Group(u32),
    Cell(u32),
    NotCell(u32),
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub link: Link,
    pub to: Id,
    pub basis: Basis,
}

pub struct Node {
    pub status: Status,
    pub parent: Option<Id>,
    /// What its being there rests on.
    pub basis: Basis,
    pub label: Label,
    /// How many of its names have had their effects.
    pub done: u32,
    /// How many names it had when it woke.
    pub seeds: u32,
    /// Among the names that are done: those that push, that ask for neighbours, and that limit them.
    pub pushers: Vec<Name>,
    pub needs: SmallVec<[Name; 4]>,
    pub limits: SmallVec<[Name; 4]>,
    /// Each edge is at both its ends. Those to nodes that are gone stay.
    pub edges: Vec<Edge>,
    pub marks: Vec<(Mark, Basis)>,
    /// The nodes that have at some time relied on this one.
    pub borrowers: Vec<Id>,
    /// Where it last stood in each agenda of nodes.
    places: [u32; 3],
}

impl Node {
    pub fn is_gone(&self) -> bool {
        matches!(self.status, Status::Merged(..) | Status::Pruned)
    }

    pub fn lender(&self) -> Option<Id> {
        match self.status {
            Status::Asleep(lender) => lender,
            Status::Blocked(lender) => Some(lender),
            _ => None,
        }
    }

    /// The basis of a name, if the node has it.
    #[inline]
    pub fn holds(&self, name: Name) -> Option<Basis> {
        if name == Name::TOP {
            Some(self.basis)
        } else {
            self.label.get(name)
        }
    }

    #[inline]
    pub fn has(&self, name: Name) -> bool {
        self.holds(name).is_some()
    }

    pub fn marked(&self, mark: Mark) -> Option<Basis> {
        self.marks.iter().find(|it| it.0 == mark).map(|it| it.1)
    }

    pub fn groups(&self) -> impl Iterator<Item = (u32, Basis)> + '_ {
        self.marks.iter().filter_map(|&(mark, basis)| {
            if let Mark::Group(group) = mark {
                Some((group, basis))
            } else {
                None
            }
        })
    }

    pub fn cell(&self) -> Option<(u32, Basis)> {
        self.marks.iter().find_map(|&(mark, basis)| {
            if let Mark::Cell(cell) = mark {
                Some((cell, basis))
            } else {
                None
            }
        })
    }
}

/// The work that waits for a node.
#[derive(Clone, Copy)]
pub enum Task {
    /// Its limits may be exceeded.
    Count,
    /// It may need children, a value, or another lender.
    Examine,
    /// It sleeps, and no lender was found.
    Wake,
}

/// A queue that can go back to an earlier state, since it keeps what is done.
pub struct Agenda<T> {
    items: Vec<T>,
    next: usize,
}

impl<T> Default for Agenda<T> {
    fn default() -> Self {
        Agenda {
            items: Vec::new(),
            next: 0,
        }
    }
}

impl<T: Copy> Agenda<T> {
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    pub fn pop(&mut self) -> Option<T> {
        let item = self.items.get(self.next).copied();
        self.next += usize::from(item.is_some());
        item
    }

    /// Puts back what was taken last.
    pub fn repeat(&mut self) {
        self.next -= 1;
    }

    fn state(&self) -> [usize; 2] {
        [self.items.len(), self.next]
    }

    fn restore(&mut self, [len, next]: [usize; 2]) {
        self.items.truncate(len);
        self.next = next;
    }
}

enum Undo {
    Node,
    Name(Id),
    Edge(Id),
    Mark(Id),
    Borrower(Id),
    Status(Id, Status),
    Parent(Id, Option<Id>),
    Lender((Link, Name)),
}

/// A state that the graph can go back to. No name waits for its effects in it.
#[derive(Clone, Copy, Default)]
pub struct Snapshot {
    pub trail: usize,
    pub nodes: usize,
    bases: usize,
    tasks: [[usize; 2]; 3],
    disjunctions: [usize; 2],
    pub everywhere: usize,
    somewhere: usize,
    pub doubts: usize,
    pub assumed: usize,
    have_roots_changed: bool,
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub bases: Bases,
    trail: Vec<Undo>,
    /// The nodes that have names whose effects are to come.
    pub changed: Vec<Id>,
    tasks: [Agenda<Id>; 3],
    /// The clauses with several heads whose bodies hold.
    pub disjunctions: Agenda<(Id, u32, Basis)>,
    pub everywhere: Vec<(Name, Basis)>,
    /// The names that a root was made for.
    pub somewhere: Vec<Name>,
    pub doubts: Vec<(Id, Doubt)>,
    /// How many of the facts that the search should avoid it has dealt with.
    pub assumed: usize,
    /// Whether the root rules may have more to say.
    pub have_roots_changed: bool,
    pub groups: u32,
    /// The nodes that woke, by their first edge and name.
    pub lenders: Map<(Link, Name), Vec<Id>>,
    /// Hints, which are not undone: a node that woke with these names, and one that had them when it got children.
    pub by_seeds: Map<u64, Id>,
    pub by_label: Map<u64, Id>,
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;

    #[inline]
    fn index(&self, id: Id) -> &Node {
        &self.nodes[id.index()]
    }
}

impl std::ops::IndexMut<Id> for Graph {
    #[inline]
    fn index_mut(&mut self, id: Id) -> &mut Node {
        &mut self.nodes[id.index()]
    }
}

impl Graph {
    pub fn ids(&self) -> impl Iterator<Item = Id> + use<> {
        (0..self.nodes.len()).map(Id::new)
    }

    /// The edges to the nodes that are there.
    pub fn edges(&self, id: Id) -> impl Iterator<Item = Edge> + '_ {
        self[id]
            .edges
            .iter()
            .copied()
            .filter(|edge| !self[edge.to].is_gone())
    }

    /// With repeats.
    pub fn children(&self, id: Id) -> impl Iterator<Item = Id> + '_ {
        self.edges(id)
            .map(|edge| edge.to)
            .filter(move |&other| self[other].parent == Some(id))
    }

    /// The node that this one has become, and why.
    pub fn resolve(&mut self, mut id: Id) -> (Id, Basis) {
        let mut basis = Basis::CERTAIN;
        while let Status::Merged(into, more) = self[id].status {
            basis = self.bases.union(basis, more);
            id = into;
        }
        (id, basis)
    }

    pub fn schedule(&mut self, task: Task, id: Id) {
        let (agenda, place) = (
            &mut self.tasks[task as usize],
            &mut self.nodes[id.index()].places[task as usize],
        );
        if (*place as usize) < agenda.next || agenda.items.get(*place as usize) != Some(&id) {
            *place = agenda.items.len() as u32;
            agenda.push(id);
        }
    }

    pub fn next(&mut self, task: Task) -> Option<Id> {
        self.tasks[task as usize].pop()
    }

    pub fn add_node(&mut self, status: Status, parent: Option<Id>, basis: Basis) -> Id {
        self.nodes.push(Node {
            status,
            parent,
            basis,
            label: Label::default(),
            done: 0,
            seeds: 0,
            pushers: Vec::new(),
            needs: SmallVec::new(),
            limits: SmallVec::new(),
            edges: Vec::new(),
            marks: Vec::new(),
            borrowers: Vec::new(),
            places: [0; 3],
        });
        self.trail.push(Undo::Node);
        Id::new(self.nodes.len() - 1)
    }

    #[inline]
    pub fn push_name(&mut self, id: Id, name: Name, basis: Basis) {
        self[id].label.push(name, basis);
        self.trail.push(Undo::Name(id));
    }

    pub fn push_edge(&mut self, from: Id, edge: Edge) {
        self[from].edges.push(edge);
        self.trail.push(Undo::Edge(from));
    }

    pub fn mark(&mut self, id: Id, mark: Mark, basis: Basis) {
        self[id].marks.push((mark, basis));
        self.trail.push(Undo::Mark(id));
    }

    pub fn add_lender(&mut self, key: (Link, Name), id: Id) {
        self.lenders.entry(key).or_default().push(id);
        self.trail.push(Undo::Lender(key));
    }

    /// Has the nodes that rely on this one look at it again.
    pub fn tell_borrowers(&mut self, id: Id) {
        for at in 0..self[id].borrowers.len() {
            let borrower = self[id].borrowers[at];
            if self[borrower].lender() == Some(id) {
                self.schedule(Task::Examine, borrower);
            }
        }
    }

    pub fn set_status(&mut self, id: Id, status: Status) {
        let old = std::mem::replace(&mut self[id].status, status);
        if old == status {
            return;
        }
        self.trail.push(Undo::Status(id, old));
        self.tell_borrowers(id);
        if let Some(lender) = self[id].lender() {
            self[lender].borrowers.push(id);
            self.trail.push(Undo::Borrower(lender));
        }
    }

    pub fn make_root(&mut self, id: Id) {
        let parent = self[id].parent.take();
        self.trail.push(Undo::Parent(id, parent));
    }

    /// Removes all that is below a node.
    pub fn prune_below(&mut self, id: Id) {
        let mut waiting = Vec::from_iter(self.children(id));
        while let Some(next) = waiting.pop() {
            waiting.extend(self.children(next));
            self.set_status(next, Status::Pruned);
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            trail: self.trail.len(),
            nodes: self.nodes.len(),
            bases: self.bases.len(),
            tasks: self.tasks.each_ref().map(Agenda::state),
            disjunctions: self.disjunctions.state(),
            everywhere: self.everywhere.len(),
            somewhere: self.somewhere.len(),
            doubts: self.doubts.len(),
            assumed: self.assumed,
            have_roots_changed: self.have_roots_changed,
        }
    }

    pub fn restore(&mut self, to: &Snapshot) {
        for undo in self.trail.drain(to.trail..).rev() {
            match undo {
                Undo::Node => _ = self.nodes.pop(),
                Undo::Name(id) => {
                    let node = &mut self.nodes[id.index()];
                    let name = node.label.pop();
                    node.done = node.done.min(node.label.len() as u32);
                    node.pushers.pop_if(|last| Some(*last) == name);
                    for list in [&mut node.needs, &mut node.limits] {
                        list.truncate(list.len() - usize::from(list.last().copied() == name));
                    }
                }
                Undo::Edge(id) => _ = self.nodes[id.index()].edges.pop(),
                Undo::Mark(id) => _ = self.nodes[id.index()].marks.pop(),
                Undo::Borrower(id) => _ = self.nodes[id.index()].borrowers.pop(),
                Undo::Status(id, status) => {
                    let node = &mut self.nodes[id.index()];
                    node.status = status;
                    if matches!(status, Status::Asleep(_)) {
                        node.done = 0;
                        node.pushers.clear();
                        node.needs.clear();
                        node.limits.clear();
                    }
                }
                Undo::Parent(id, parent) => self.nodes[id.index()].parent = parent,
                Undo::Lender(key) => _ = self.lenders.entry(key).or_default().pop(),
            }
        }
        self.changed.clear();
        self.bases.truncate(to.bases);
        self.tasks
            .iter_mut()
            .zip(to.tasks)
            .for_each(|(agenda, state)| agenda.restore(state));
        self.disjunctions.restore(to.disjunctions);
        self.everywhere.truncate(to.everywhere);
        self.somewhere.truncate(to.somewhere);
        self.doubts.truncate(to.doubts);
        self.assumed = to.assumed;
        self.have_roots_changed = to.have_roots_changed;
    }

    /// Makes a finished graph the earliest state that it can go back to.
    pub fn freeze(&mut self) -> Snapshot {
        self.trail.clear();
        self.tasks
            .iter_mut()
            .for_each(|agenda| agenda.restore([0, 0]));
        self.disjunctions.restore([0, 0]);
        self.assumed = 0;
        self.snapshot()
    }

    /// Whether a root has been merged since the graph was frozen.
    pub fn has_merged_roots(&self) -> bool {
        let is_merged_root = |node: &Node| node.parent.is_none() && node.is_gone();
        self.trail
            .iter()
            .any(|undo| matches!(undo, Undo::Status(id, _) if is_merged_root(&self[*id])))
    }
}
