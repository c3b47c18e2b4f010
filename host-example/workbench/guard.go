package main

import (
	"net"
	"net/http"
	"slices"
	"strconv"
)

// guard keeps out other web sites, which the modeler's browser would let talk to
// a loopback port. The Host check defeats DNS rebinding; the rest, requests
// across origins and framing.
func guard(port int, next http.Handler) http.Handler {
	var hosts []string
	for _, name := range []string{"127.0.0.1", "localhost"} {
		hosts = append(hosts, net.JoinHostPort(name, strconv.Itoa(port)))
		if port == 80 {
			hosts = append(hosts, name)
		}
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		origin, site := r.Header.Get("Origin"), r.Header.Get("Sec-Fetch-Site")
		// A link from elsewhere may open the page itself, which that site cannot read.
		followsLink := r.URL.Path == "/" && r.Header.Get("Sec-Fetch-Dest") == "document"
		switch {
		case !slices.Contains(hosts, r.Host):
			http.Error(w, "The workbench answers only as "+hosts[0]+" or localhost.", http.StatusForbidden)
		case origin != "" && origin != "http://"+r.Host, site != "" && site != "same-origin" && site != "none" && !followsLink:
			http.Error(w, "The workbench answers only its own page.", http.StatusForbidden)
		default:
			w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
			w.Header().Set("X-Content-Type-Options", "nosniff")
			w.Header().Set("Cache-Control", "no-store")
			next.ServeHTTP(w, r)
		}
	})
}
