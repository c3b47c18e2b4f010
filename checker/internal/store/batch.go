package store

import "runtime"

// In a large store nearly every look-up waits for memory twice: for the slot and
// for the marking. Touching those of a group first lets the waits overlap.
const groupSize = 32

// FindAll looks up len(ids) packed markings that lie end to end. A marking that
// is not there gets the ID -1.
func (s *Store) FindAll(markings []uint64, ids []ID) {
	if s.count == 0 {
		for i := range ids {
			ids[i] = -1
		}
		return
	}
	words := s.layout.words
	var hashes [groupSize]uint64
	for i := range ids {
		if i%groupSize == 0 {
			s.touch(markings[i*words:], hashes[:min(groupSize, len(ids)-i)])
		}
		ids[i], _ = s.probe(markings[i*words:(i+1)*words], hashes[i%groupSize])
	}
}

// AddAll stores len(ids) packed markings that lie end to end, in order, and
// gives their IDs.
func (s *Store) AddAll(markings []uint64, ids []ID) (err error) {
	words := s.layout.words
	var hashes [groupSize]uint64
	for i := range ids {
		if i%groupSize == 0 {
			s.touch(markings[i*words:], hashes[:min(groupSize, len(ids)-i)])
		}
		if ids[i], _, err = s.add(markings[i*words:(i+1)*words], hashes[i%groupSize]); err != nil {
			return err
		}
	}
	return nil
}

// touch hashes the first markings, and loads what looking them up will need.
func (s *Store) touch(markings, hashes []uint64) {
	const cachedSlots = 1 << 14
	words := s.layout.words
	for i := range hashes {
		hashes[i] = hash(markings[i*words : (i+1)*words])
	}
	if len(s.slots) <= cachedSlots {
		return
	}
	mask := uint32(len(s.slots) - 1)
	var slots [groupSize]uint32
	for i, h := range hashes {
		slots[i] = s.slots[uint32(h)&mask]
	}
	var loaded uint64
	for _, slot := range slots[:len(hashes)] {
		id := max(slot&mask, 1) - 1
		loaded += s.chunks[id>>(s.chunkShift&31)][int(id&(1<<(s.chunkShift&31)-1))*words]
	}
	runtime.KeepAlive(loaded)
}
