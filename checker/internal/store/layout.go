package store

import (
	"math/bits"

	"github.com/nbcheck/nbcheck/checker/petri"
)

// Layout packs a marking into words, with a bit field for each place.
// No field straddles two words.
type Layout struct {
	fields []field
	words  int
}

type field struct {
	mask  uint64
	word  uint32
	shift uint8
}

// NewLayout makes room for at least room[p] tokens on each place p.
func NewLayout(room petri.Marking) *Layout {
	l := &Layout{fields: make([]field, len(room)), words: 1}
	used := 0
	for p, tokens := range room {
		width := max(bits.Len64(uint64(tokens)), 1)
		if used+width > 64 {
			l.words++
			used = 0
		}
		l.fields[p] = field{mask: 1<<width - 1, word: uint32(l.words - 1), shift: uint8(used)}
		used += width
	}
	return l
}

// Words is the length of a packed marking.
func (l *Layout) Words() int { return l.words }

// Pack writes m into packed, and reports false if some place does not fit.
func (l *Layout) Pack(m petri.Marking, packed []uint64) bool {
	clear(packed)
	var excess uint64
	for p, f := range l.fields {
		excess |= uint64(m[p]) &^ f.mask
		packed[f.word] |= uint64(m[p]) << (f.shift & 63)
	}
	return excess == 0
}

// Unpack is the inverse of Pack.
func (l *Layout) Unpack(packed []uint64, m petri.Marking) {
	for p, f := range l.fields {
		m[p] = int64(packed[f.word] >> (f.shift & 63) & f.mask)
	}
}

// Get reads one place of a packed marking.
func (l *Layout) Get(packed []uint64, p int) int64 {
	f := l.fields[p]
	return int64(packed[f.word] >> (f.shift & 63) & f.mask)
}

// Set writes one place of a packed marking, or reports false if it does not fit.
func (l *Layout) Set(packed []uint64, p int, tokens int64) bool {
	f := l.fields[p]
	if uint64(tokens) > f.mask {
		return false
	}
	packed[f.word] = packed[f.word]&^(f.mask<<(f.shift&63)) | uint64(tokens)<<(f.shift&63)
	return true
}

// widened returns a layout that also fits m. With all, every narrow field grows
// too, which bounds how often a net of many slowly filling places is repacked.
func (l *Layout) widened(m petri.Marking, all bool) *Layout {
	room := make(petri.Marking, len(m))
	for p, f := range l.fields {
		room[p] = int64(f.mask)
		if m[p] > room[p] {
			room[p] = 2 * m[p]
		} else if all && room[p] < 255 {
			room[p] = 2*room[p] + 1
		}
	}
	return NewLayout(room)
}
