//go:build !linux && !darwin && !windows

package budget

import "math"

func physicalMemory() int64 { return math.MaxInt64 }
