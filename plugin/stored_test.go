package plugin_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/nbcheck/nbcheck/checker"
	"github.com/nbcheck/nbcheck/plugin/internal/fixture"
)

// The files in testdata stand for what users have saved: never regenerate them.
func TestSavedResultsOfVersion1OpenWhole(t *testing.T) {
	for name, goType := range map[string]reflect.Type{
		"report": reflect.TypeFor[checker.Report](),
		"repair": reflect.TypeFor[checker.RepairResult](),
		"graph":  reflect.TypeFor[checker.StateGraph](),
	} {
		saved, err := os.ReadFile(filepath.Join("testdata", name+"-v1.jsonl"))
		if err != nil || len(saved) == 0 {
			t.Fatalf("nothing is saved for %s: %v", name, err)
		}
		for line := range bytes.Lines(saved) {
			var before, after any
			opened := reflect.New(goType).Interface()
			err := errors.Join(fixture.Validate(schema(t, name), line), json.Unmarshal(line, opened), json.Unmarshal(line, &before))
			again, unwritten := json.Marshal(opened)
			if err = errors.Join(err, unwritten, json.Unmarshal(again, &after)); err != nil || !reflect.DeepEqual(before, after) {
				t.Errorf("%s\nbecame\n%s\n%v", line, again, err)
			}
		}
	}
}
