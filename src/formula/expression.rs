//! Walking and freeing expressions without recursion, since a long sum is a deep tree.

use std::cell::Cell;
use std::rc::Rc;

/// Up to here an expression is freed by recursion, which is quicker.
const SAFE_DEPTH: u32 = 64;

pub(crate) trait Expression: Clone {
    type Node;
    /// Any node without operands.
    const LEAF: Self::Node;

    fn node(&self) -> &Rc<Self::Node>;

    fn node_mut(&mut self) -> &mut Rc<Self::Node>;

    /// Those of its own type.
    fn operands(&self) -> [Option<&Self>; 3];

    fn identity(&self) -> *const Self::Node {
        Rc::as_ptr(self.node())
    }

    /// The next part for a walk that takes operands first. Its `path` begins as the whole, and it must make
    /// each part `known`.
    fn next_unknown<'a>(
        path: &mut Vec<&'a Self>,
        known: impl Fn(*const Self::Node) -> bool,
    ) -> Option<&'a Self> {
        while let Some(operand) =
            path.last()?.operands().into_iter().flatten().find(|operand| !known(operand.identity()))
        {
            path.push(operand);
        }
        path.pop()
    }

    /// Frees all that it alone holds.
    fn dismantle(&mut self) {
        thread_local!(static DEPTH: Cell<u32> = const { Cell::new(0) });
        let Some(node) = Rc::get_mut(self.node_mut()) else { return };
        if DEPTH.get() < SAFE_DEPTH {
            DEPTH.set(DEPTH.get() + 1);
            *node = Self::LEAF;
            return DEPTH.set(DEPTH.get() - 1);
        }
        let detach = |part: &mut Self| {
            let is_last = Rc::strong_count(part.node()) == 1;
            let operands: Vec<Self> =
                part.operands().into_iter().flatten().filter(|_| is_last).cloned().collect();
            if let Some(node) = Rc::get_mut(part.node_mut()) {
                *node = Self::LEAF;
            }
            operands
        };
        let mut orphans = detach(self);
        while let Some(mut orphan) = orphans.pop() {
            orphans.extend(detach(&mut orphan));
        }
    }
}
