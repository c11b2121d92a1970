package reduce

import "slices"

// This file has the rules that fairness adds to the closure of a stubborn set. They are stated in doc.go.

// keepFairRuns freezes what the rules demand for one enabled action of the stubborn set. For each request that the
// action may begin, it takes the cheaper way: to hold some requests, or to keep a part of this one's guard false.
func (c *chooser) keepFairRuns(act *action) {
	for _, r := range act.fair.enables {
		if c.work++; c.size >= c.limit {
			return
		}
		if !c.counts(r) {
			continue
		}
		held, cost := c.toHold(r)
		if part := c.obstacle(act, r, cost); part != nil {
			c.blockAll(part.enablers)
			continue
		}
		c.hold(held)
	}
}

// heedTimeouts applies the weak rule to the requests that every action may begin.
func (c *chooser) heedTimeouts() {
	for _, r := range c.timeouts {
		if c.work++; c.counts(r) {
			held, _ := c.toHold(r)
			c.hold(held)
		}
	}
}

// counts reports whether a request can come up before its assumption is served.
func (c *chooser) counts(r *request) bool {
	return r.at == anywhere || c.locationOf(&c.processes[r.server]) == uint(r.at)
}

// toHold returns the requests that the actions outside the set must not end, if an action of the set may begin r. For
// strong fairness that is r. For weak fairness it is enough of those that the state has to go on asking if it does.
// The result is valid until the next call.
func (c *chooser) toHold(r *request) (_ []*request, cost int) {
	if c.held = c.held[:0]; c.fairness.list[r.assumption].Strong {
		c.held = append(c.held, r)
		return c.held, c.costOfHolding(r)
	}
	var best *request
	least := 0
	c.work += len(c.tags) / 2
	for _, t := range c.tags {
		for _, other := range c.actions[t.action()].fair.requests {
			if other.assumption != r.assumption {
				continue
			}
			if own := c.costOfHolding(other); !other.sure {
				c.held, cost = append(c.held, other), cost+own
			} else if best == nil || own < least {
				best, least = other, own
			}
		}
	}
	if best != nil {
		c.held, cost = append(c.held[:0], best), least
	}
	return c.held, cost
}

// obstacle returns a false part of a request's guard that an action cannot make true, if one has enablers that cost
// less than a bound.
func (c *chooser) obstacle(act *action, r *request, bound int) (best *condition) {
	passed := false
	for i := 0; i < len(r.guard) && bound > 0; i++ {
		part := &r.guard[i]
		if part.ordered && passed || !c.isFalse(part) {
			continue
		}
		passed = true
		if cost := c.cost(part.enablers); cost < bound && !act.mayEnable(part) {
			best, bound = part, cost
		}
	}
	return best
}

// mayEnable reports whether the chains of an action may make a false condition true.
func (act *action) mayEnable(part *condition) bool {
	return slices.ContainsFunc(part.reading, func(x access) bool {
		return slices.ContainsFunc(act.accesses, func(y access) bool {
			return x.variable == y.variable && (x.element == y.element || x.element == whole || y.element == whole) && y.modes&x.modes.enablers() != 0
		})
	})
}

// hold blocks the actions that may end some requests without serving them.
func (c *chooser) hold(requests []*request) {
	for _, r := range requests {
		for _, p := range r.disablers {
			if c.setStatuses[p.number].blocked != c.round {
				c.blockMembers(p, r.server)
			}
		}
	}
}

func (c *chooser) costOfHolding(r *request) (cost int) {
	for _, p := range r.disablers {
		if c.setStatuses[p.number].blocked != c.round {
			cost += c.costOf(p, r.server)
		}
	}
	return cost
}
