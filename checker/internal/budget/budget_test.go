package budget

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"testing"
)

func spendAll(m *Meter) (err error) {
	for err == nil {
		err = m.Spend(1)
	}
	return err
}

func TestNestedAllowances(t *testing.T) {
	m := Unlimited()
	finished, err := m.Within(100, func() error {
		if finished, err := m.Within(30, func() error { return spendAll(m) }); finished || err != nil || m.Allowance() != 70 {
			t.Errorf("inner allowance: got %v, %v with %d left", finished, err, m.Allowance())
		}
		_, err := m.Within(math.MaxInt64, func() error { return spendAll(m) })
		if !errors.Is(err, ErrWork) {
			t.Errorf("the outer allowance gave %v", err)
		}
		return err
	})
	if finished || err != nil || m.Spent() != 100 || m.Spend(1e6) != nil {
		t.Errorf("got %v, %v after %d", finished, err, m.Spent())
	}
}

func TestContextIsNoAllowance(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	m := New(ctx, NewPool(0, nil)).Fork()
	cancel()
	if _, err := m.Within(1e9, func() error { return spendAll(m) }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestCallsShareOnePool(t *testing.T) {
	shared := NewPool(1000, nil)
	first, second := New(t.Context(), NewPool(800, shared)), New(t.Context(), NewPool(800, shared))
	var numbers []int64
	var err error
	for err == nil {
		err = Append(first, &numbers, 1)
	}
	if !errors.Is(err, ErrMemory) || shared.Used() != 8*int64(cap(numbers)) || first.Pool().Peak() > 800 {
		t.Fatalf("got %v with %d bytes for %d numbers", err, shared.Used(), cap(numbers))
	}
	if second.Reserve(700) == nil || second.Pool().Used() != 0 {
		t.Error("the second call passed the shared limit, or kept a part")
	}
	if first.Close(); second.Reserve(700) != nil || shared.Used() != 700 {
		t.Error("the first call's memory did not come back")
	}
}

func TestLeastLimitOfControlGroups(t *testing.T) {
	root := t.TempDir()
	for group, limit := range map[string]string{"": "max\n", "a": "4096\n", "a/b": "8192\n"} {
		if err := errors.Join(os.MkdirAll(filepath.Join(root, group), 0o700), os.WriteFile(filepath.Join(root, group, "memory.max"), []byte(limit), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	for group, want := range map[string]int64{"/a/b/c": 4096, "/": math.MaxInt64, "/other": math.MaxInt64} {
		if got := groupLimit(root, group, "memory.max"); got != want {
			t.Errorf("%s: got %d, want %d", group, got, want)
		}
	}
}
