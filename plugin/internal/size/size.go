// Package size reads and writes amounts of memory.
package size

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// Parse reads a positive amount such as "2GiB", "1.5 GB", "512m" or "4096".
// KB, MB, GB and TB are powers of 1000; the other spellings are powers of 1024.
func Parse(text string) (int64, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	unit := strings.TrimLeft(text, "0123456789.")
	number, err := strconv.ParseFloat(strings.TrimSuffix(text, unit), 64)
	bytes := number * scale(strings.TrimSpace(unit))
	if err != nil || bytes < 1 || bytes > 1<<60 {
		return 0, errors.New("give a size such as 512MiB or 2GiB")
	}
	return int64(bytes), nil
}

// scale is 0 for a unit that does not exist.
func scale(unit string) float64 {
	if unit == "" || unit == "b" {
		return 1
	}
	power := float64(strings.IndexByte("kmgt", unit[0]) + 1)
	switch rest := unit[1:]; {
	case power > 0 && rest == "b":
		return math.Pow(1000, power)
	case power > 0 && (rest == "" || rest == "i" || rest == "ib"):
		return math.Pow(1024, power)
	default:
		return 0
	}
}

// Format writes an amount in the largest binary unit that fits, to one decimal.
func Format(bytes int64) string {
	value, units := float64(bytes), []string{"B", "KiB", "MiB", "GiB", "TiB"}
	for value >= 1024 && len(units) > 1 {
		value, units = value/1024, units[1:]
	}
	return strings.TrimSuffix(strconv.FormatFloat(value, 'f', 1, 64), ".0") + " " + units[0]
}
