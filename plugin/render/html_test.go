package render_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/nbcheck/nbcheck/plugin/render"
)

func TestHTMLNeedsNothingElse(t *testing.T) {
	page := written(t, render.Options{Format: render.HTML}, awkwardModel())
	if outside := regexp.MustCompile(`(?m)\b(src|href)=|url\(|@import ["']|^import `).FindString(page); outside != "" {
		t.Errorf("the page holds %q", outside)
	}
	if scripts := strings.Count(page, "</script>"); scripts != 2 || strings.Contains(page, "<b>") {
		t.Errorf("a name became markup: %d scripts end", scripts)
	}
}
