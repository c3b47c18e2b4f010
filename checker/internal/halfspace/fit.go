package halfspace

import (
	"cmp"
	"math"
	"slices"

	"github.com/nbcheck/nbcheck/checker/internal/budget"
)

// Side says where a point must lie.
type Side int8

// The sides. The root is always inside.
const (
	Inside   Side = -1
	Anywhere Side = 0
	Outside  Side = 1
)

// Fit is a half-space that takes on requirements one by one, for as long as it
// can meet them all.
type Fit struct {
	// MaxWeight, if positive, makes Try refuse what needs larger weights.
	MaxWeight float64

	cloud *Cloud
	meter *budget.Meter
	sides []Side

	now, saved simplex
	weights    []float64
	spare      float64   // of the last accepted solution,
	sums       []float64 // and its sum at each point
	trialSums  []float64
	exact      []int64
	conflict   []int32

	// The shortlist holds the points that mattered lately. It settles most steps
	// without a pass over the cloud.
	shortlist []listed
	clock     int64
}

type listed struct {
	point  int32
	offset []entry
	used   int64
}

// bytesPerPoint is what a Fit holds for each point of its cloud.
const bytesPerPoint = 1 + 3*8

// NewFit returns a fit that has no requirements yet. Call Close after use.
func NewFit(c *Cloud) (*Fit, error) {
	n := len(c.Points)
	if err := c.meter.Reserve(int64(n) * bytesPerPoint); err != nil {
		return nil, err
	}
	f := &Fit{
		cloud: c, meter: c.meter, sides: make([]Side, n), weights: make([]float64, len(c.axes)),
		sums: make([]float64, n), trialSums: make([]float64, n), exact: make([]int64, n),
	}
	f.Reset(0)
	return f, nil
}

// Close releases the fit's memory.
func (f *Fit) Close() {
	f.meter.Release(int64(len(f.sides)) * bytesPerPoint)
	budget.Free(f.meter, f.now.rows)
	budget.Free(f.meter, f.saved.rows)
}

// Reset drops all requirements, but that the first inside points lie inside.
func (f *Fit) Reset(inside int) {
	clear(f.sides)
	for i := range max(inside, 1) {
		f.sides[i] = Inside
	}
	clear(f.sums)
	f.spare = 0
	f.now.reset(len(f.weights))
}

// Require adds a requirement for the next Solve.
func (f *Fit) Require(point int32, side Side) { f.sides[point] = side }

// Side is what is required of a point.
func (f *Fit) Side(point int32) Side { return f.sides[point] }

// Excess is how far a point lies beyond the half-space, as last solved. It is at
// most 0 inside, and at least 1 at the points required to be outside.
func (f *Fit) Excess(point int32) float64 { return f.sums[point] - f.spare }

// Meets reports whether the half-space, as last solved, has the point on that side.
func (f *Fit) Meets(point int32, side Side) bool { return miss(f.Excess(point), side) <= tolerance }

// Solve reports whether all requirements can be met. If not, the fit must be Reset.
func (f *Fit) Solve() (bool, error) { return f.solve(math.Inf(1)) }

// Conflict lists, after a failed Solve, a few points whose requirements cannot
// all be met. It is empty if the method broke down instead.
func (f *Fit) Conflict() []int32 { return f.conflict }

// Try adds a requirement if it can be met with the others, and else changes nothing.
func (f *Fit) Try(point int32, side Side) (bool, error) {
	if f.Meets(point, side) {
		f.sides[point] = side
		return true, nil
	}
	if err := f.saved.copyFrom(f.meter, &f.now); err != nil {
		return false, err
	}
	f.sides[point] = side
	f.list(point)
	maxWeight := f.MaxWeight
	if maxWeight <= 0 {
		maxWeight = math.Inf(1)
	}
	ok, err := f.solve(maxWeight)
	if !ok {
		f.sides[point] = Anywhere
		f.now, f.saved = f.saved, f.now
		f.shortlist = slices.DeleteFunc(f.shortlist, func(l listed) bool { return l.point == point })
	}
	return ok, err
}

func (f *Fit) solve(maxWeight float64) (bool, error) {
	s := &f.now
	f.conflict = f.conflict[:0]
	// The objective only rises, so it tells early that some weight will be too large.
	maxCost := maxWeight * float64(s.width) * negativeCost
	for range 200 + 40*s.width {
		r := s.mostNegative()
		if r < 0 {
			spare := s.solution(f.weights)
			worst, err := f.worstListed(spare)
			if worst == nil && err == nil {
				if largest(f.weights) > maxWeight+tolerance {
					return false, nil
				}
				worst, err = f.worstOfAll(spare)
			}
			if err != nil {
				return false, err
			}
			if worst == nil {
				f.sums, f.trialSums, f.spare = f.trialSums, f.sums, spare
				return true, nil
			}
			if r, err = s.addConstraint(f.meter, worst.point, worst.offset, f.sides[worst.point]); err != nil {
				return false, err
			}
		}
		j := s.entering(r)
		if j < 0 {
			f.conflict = s.conflict(r, f.conflict)
			return false, nil
		}
		if err := s.pivot(f.meter, r, j); err != nil || s.objective() > maxCost {
			return false, err
		}
	}
	return false, nil
}

// miss is by how much a point with this excess fails to be on its side.
func miss(excess float64, side Side) float64 {
	switch side {
	case Inside:
		return excess
	case Outside:
		return 1 - excess
	default:
		return 0
	}
}

// worstListed returns the listed point that is furthest from its side, if any is.
func (f *Fit) worstListed(spare float64) (*listed, error) {
	var worst *listed
	most, work := tolerance, len(f.weights)/4+len(f.shortlist)
	for i := range f.shortlist {
		l := &f.shortlist[i]
		if side := f.sides[l.point]; side != Anywhere {
			work += len(l.offset) / 2
			if by := miss(dot(l.offset, f.weights)-spare, side); by > most {
				worst, most = l, by
			}
		}
	}
	if worst != nil {
		f.clock++
		worst.used = f.clock
	}
	return worst, f.meter.Spend(work)
}

// worstOfAll lists the worst point of each stretch of the cloud, so that one
// pass serves several steps, and returns the worst of those.
func (f *Fit) worstOfAll(spare float64) (*listed, error) {
	if err := f.cloud.estimate(f.weights, f.trialSums); err != nil {
		return nil, err
	}
	stretch := max(len(f.sides)/8, 512)
	for start := 0; start < len(f.sides); start += stretch {
		// Long paths gather rounding errors, hence the wider tolerance.
		worst, most := -1, 8*tolerance
		for i := start; i < min(start+stretch, len(f.sides)); i++ {
			if by := miss(f.trialSums[i]-spare, f.sides[i]); by > most {
				worst, most = i, by
			}
		}
		if worst >= 0 {
			f.list(int32(worst))
		}
	}
	return f.worstListed(spare)
}

// list puts a point on the shortlist, from which the longest unused make way.
func (f *Fit) list(point int32) {
	if room := min(48+4*len(f.weights), 512); len(f.shortlist) >= room {
		slices.SortFunc(f.shortlist, func(a, b listed) int { return cmp.Compare(b.used, a.used) })
		f.shortlist = f.shortlist[:room*2/3]
	}
	f.clock++
	f.shortlist = append(f.shortlist, listed{point, f.cloud.offset(point), f.clock})
}

func largest(weights []float64) float64 {
	most := 0.0
	for _, w := range weights {
		most = max(most, math.Abs(w))
	}
	return most
}
