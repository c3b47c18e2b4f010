package soundness

import (
	"math/rand/v2"
	"slices"

	"github.com/nbcheck/nbcheck/checker/internal/cursor"
	"github.com/nbcheck/nbcheck/checker/internal/nearest"
	"github.com/nbcheck/nbcheck/checker/internal/system"
)

// idleRuns is how many runs in a row may enable nothing new before searches take over.
const idleRuns = 3

func (a *analysis) noDeadTransitions() Finding {
	c := coverage{
		at: cursor.New(a.System), seen: make([]bool, len(a.Rules)), unseen: len(a.Rules),
		fired: make([]int32, len(a.Rules)), random: rand.New(rand.NewPCG(1, 2)),
	}
	a.try(structureWork, func() error { return c.roam(a) })
	decided := true
	for t := range a.Rules {
		if c.seen[t] {
			continue
		}
		if paired := a.pairs(a.safe); paired != nil && !paired.mayFire[t] {
			a.dead[t] = true
			continue
		}
		switch never := a.search(nearest.Enabling(&a.Rules[t])); {
		case never.Fails:
			c.follow(never.Trace)
		case never.Decided:
			// What only this transition feeds needs no search of its own.
			a.dead[t] = true
			a.forgetPairs()
		default:
			decided = false
		}
	}
	fails := slices.Contains(a.dead, true)
	return Finding{Decided: decided || fails, Fails: fails}
}

// DeadGroup is a transition that never fires, with those that never fire because
// they wait for its tokens.
type DeadGroup struct {
	First  int
	Behind []int
}

func (a *analysis) groupDead() (groups []DeadGroup) {
	alive := func(t int32) bool { return !a.dead[t] }
	starved := func(p int) bool {
		return a.Initial[p] == 0 && !slices.ContainsFunc(a.index.That(system.Raises, p), alive)
	}
	follows := func(g system.Guard) bool { return g.Min > 0 && starved(g.Place) }
	placed := make([]bool, len(a.Rules))
	// The second round finds circles of transitions that all wait for each other.
	for _, firstRound := range []bool{true, false} {
		for t, dead := range a.dead {
			if !dead || placed[t] || firstRound && slices.ContainsFunc(a.Rules[t].Guards, follows) {
				continue
			}
			placed[t] = true
			group := []int{t}
			for i := 0; i < len(group); i++ {
				for _, e := range a.Rules[group[i]].Effects {
					if e.Delta <= 0 || !starved(e.Place) {
						continue
					}
					for _, next := range a.index.That(system.NeedsTokens, e.Place) {
						if a.dead[next] && !placed[next] {
							placed[next], group = true, append(group, int(next))
						}
					}
				}
			}
			groups = append(groups, DeadGroup{t, group[1:]})
		}
	}
	return groups
}

// coverage notes the transitions that real runs have enabled.
type coverage struct {
	at     *cursor.Cursor
	seen   []bool
	unseen int
	fired  []int32
	random *rand.Rand
}

func (c *coverage) look() {
	for _, t := range c.at.Enabled {
		if !c.seen[t] {
			c.seen[t] = true
			c.unseen--
		}
	}
}

// follow looks around along a firing sequence from the initial marking.
func (c *coverage) follow(trace system.Trace) {
	c.at.MoveTo(c.at.Sys.Initial)
	for _, step := range trace {
		if c.at.Fire(step.Transition, step.Times) != nil {
			return
		}
		c.look()
	}
}

// roam runs the net again and again, each time by the ways least taken.
func (c *coverage) roam(a *analysis) error {
	for idle := 0; idle < idleRuns && c.unseen > 0; idle++ {
		c.at.MoveTo(a.Initial)
		before := c.unseen
		c.look()
		for steps := 0; steps < 4*len(a.Rules) && c.unseen > 0 && len(c.at.Enabled) > 0; steps++ {
			if err := c.at.Fire(c.leastFired(), 1); err != nil {
				return err
			}
			c.look()
			if err := a.meter.Spend(8 + len(c.at.Enabled) + c.at.TakeWork()); err != nil {
				return err
			}
		}
		if c.unseen < before {
			idle = -1
		}
	}
	return nil
}

func (c *coverage) leastFired() int {
	best := c.at.Enabled[c.random.IntN(len(c.at.Enabled))]
	for _, t := range c.at.Enabled {
		if c.fired[t] < c.fired[best] {
			best = t
		}
	}
	c.fired[best]++
	return int(best)
}
