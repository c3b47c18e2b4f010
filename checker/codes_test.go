package checker_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nbcheck/nbcheck/checker"
)

func TestEveryCodeIsInTheManual(t *testing.T) {
	page, err := os.ReadFile(filepath.Join("..", "docs", "codes.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, info := range checker.Codes() {
		if code := string(info.Code); !strings.Contains(string(page), "### "+code) && !strings.Contains(string(page), "| `"+code+"` |") {
			t.Errorf("docs/codes.md lacks %s", code)
		}
	}
}
