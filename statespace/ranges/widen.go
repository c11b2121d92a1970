package ranges

import "slices"

// widen returns an interval that covers old and next, with each bound that moved pushed out to a threshold.
// The more often an interval has grown, the fewer thresholds stop it, so that it cannot grow for long.
func (a *analysis) widen(v *variable, old, next interval, growths int) interval {
	const (
		exactly  = 2  // growths that are not widened
		anyLimit = 10 // growths that stop at any constant of the program
		ownLimit = 40 // growths that stop at a constant that the variable is compared with
	)
	next = next.join(old)
	if growths < exactly {
		return next
	}
	a.widened = true
	limit := v.declared
	if !a.halfSpent() {
		limit = limit.meet(interval{^fillBits(^next.lo), fillBits(next.hi)})
		if next.lo >= 0 {
			limit.lo = 0
		}
		if growths < ownLimit {
			limit = tighten(limit, next, v.thresholds)
		}
		if growths < anyLimit {
			limit = tighten(limit, next, a.thresholds)
		}
	}
	if next.lo < old.lo {
		next.lo = limit.lo
	}
	if next.hi > old.hi {
		next.hi = limit.hi
	}
	return next
}

// fillBits rounds a bound up to one that uses all its bits, so that widening makes a small variable no wider.
// Past a byte it takes longer strides.
func fillBits(bound int64) int64 {
	for _, width := range [...]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 16, 24} {
		if full := int64(1)<<width - 1; bound <= full {
			return full
		}
	}
	return anything().hi
}

// tighten moves the bounds of limit in to the thresholds that are nearest around inner.
func tighten(limit, inner interval, thresholds []int64) interval {
	if i, _ := slices.BinarySearch(thresholds, inner.hi); i < len(thresholds) {
		limit.hi = min(limit.hi, thresholds[i])
	}
	if i, _ := slices.BinarySearch(thresholds, inner.lo+1); i > 0 {
		limit.lo = max(limit.lo, thresholds[i-1])
	}
	return limit
}
