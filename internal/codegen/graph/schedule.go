package graph

import (
	"slices"

	"rules_spline/internal/codegen/tuning"
)

// Needed lists what the roots need, depth first, each node after its
// arguments. It leaves out the nodes for which known is true, and what only they
// need; known may be nil.
func Needed(roots []*Node, known func(*Node) bool) []*Node {
	var order []*Node
	seen := map[*Node]bool{}
	var visit func(*Node)
	visit = func(n *Node) {
		if seen[n] || (known != nil && known(n)) {
			return
		}
		seen[n] = true
		// Finishing the longest chain first keeps few values live.
		args := append(make([]*Node, 0, maxArgs), n.Args...)
		slices.SortStableFunc(args, func(a, b *Node) int { return b.depth - a.depth })
		for _, arg := range args {
			visit(arg)
		}
		order = append(order, n)
	}
	for _, root := range roots {
		visit(root)
	}
	return order
}

// Schedule is Needed in an order that keeps few values live: when a value has
// one use left, and that use needs little else, it comes next.
func Schedule(roots []*Node, known func(*Node) bool) []*Node {
	tasks := tasksOf(Needed(roots, known))
	order := make([]*Node, 0, len(tasks))
	for i := range tasks {
		order = tasks[i].place(order)
	}
	return order
}

// task is a node that is being scheduled, or a known one that such a node reads.
type task struct {
	node    *Node
	waiting bool
	// users are those that still wait. A constant has none, since it takes no register.
	args, users []*task
}

func tasksOf(needed []*Node) []task {
	tasks, byNode := make([]task, len(needed)), make(map[*Node]*task, len(needed))
	for i, n := range needed {
		t := &tasks[i]
		*t, byNode[n] = task{node: n, waiting: true, args: make([]*task, len(n.Args))}, t
		for j, arg := range n.Args {
			if t.args[j] = byNode[arg]; t.args[j] == nil {
				t.args[j] = &task{node: arg}
				byNode[arg] = t.args[j]
			}
			if arg.Op != Constant && !slices.Contains(n.Args[:j], arg) {
				t.args[j].users = append(t.args[j].users, t)
			}
		}
	}
	return tasks
}

// place appends the task's node to the order, and then whatever that makes worth hurrying.
func (t *task) place(order []*Node) []*Node {
	if !t.waiting {
		return order
	}
	t.waiting = false
	for _, arg := range t.args {
		if arg.node.Op == Constant {
			order = arg.place(order)
		}
		arg.users = slices.DeleteFunc(arg.users, func(user *task) bool { return user == t })
	}
	// A fresh value's only use is worth hurrying only if it is ready.
	order = t.hurryLastUse(append(order, t.node), 1)
	for _, arg := range t.args {
		order = arg.hurryLastUse(order, tuning.ScheduleLookAhead)
	}
	return order
}

// hurryLastUse places a value's only remaining use, if that takes at most so many operations.
func (t *task) hurryLastUse(order []*Node, most int) []*Node {
	if len(t.users) != 1 {
		return order
	}
	if list, near := t.users[0].missing(make([]*task, 0, 2*tuning.ScheduleLookAhead), 0); near && len(list) <= most {
		for _, next := range list {
			order = next.place(order)
		}
	}
	return order
}

// missing appends what the task still needs, and the task, or stops past the look-ahead.
func (t *task) missing(list []*task, depth int) (_ []*task, near bool) {
	if !t.waiting || t.node.Op == Constant || slices.Contains(list, t) {
		return list, true
	}
	near = depth < tuning.ScheduleLookAhead
	for i := 0; i < len(t.args) && near; i++ {
		list, near = t.args[i].missing(list, depth+1)
	}
	return append(list, t), near && len(list) < tuning.ScheduleLookAhead
}

// Pressure returns the most values that are live at once.
func (p Program) Pressure() int {
	order := p.Order()
	live, most := map[*Node]bool{}, 0
	for _, result := range p.Results {
		live[result] = true
	}
	for _, n := range slices.Backward(order) {
		delete(live, n)
		for _, arg := range n.Args {
			if arg.Op != Constant {
				live[arg] = true
			}
		}
		most = max(most, len(live))
	}
	return most
}

// Count returns the number of operations that the roots need. A fused
// multiply-add is one, and a change of sign is none.
func Count(roots ...*Node) int {
	count := 0
	for _, n := range Needed(roots, nil) {
		if n.Op != Constant && n.Op != Input && n.Op != Neg {
			count++
		}
	}
	return count
}
