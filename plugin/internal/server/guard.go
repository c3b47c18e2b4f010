package server

import (
	"context"
	"crypto/subtle"
	"fmt"
	"io"
	"runtime/debug"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"

	"github.com/nbcheck/nbcheck/plugin/internal/wire"
)

// requireToken refuses a call that lacks the host's secret, before any of its
// message is read. It covers go-plugin's own services too.
func requireToken(token string) grpc.ServerOption {
	return grpc.InTapHandle(func(ctx context.Context, _ *tap.Info) (context.Context, error) {
		given := metadata.ValueFromIncomingContext(ctx, wire.TokenHeader)
		if len(given) != 1 || subtle.ConstantTimeCompare([]byte(given[0]), []byte(token)) != 1 {
			return ctx, status.Errorf(codes.Unauthenticated, "send the value of %s as the metadata %q", wire.EnvToken, wire.TokenHeader)
		}
		return ctx, nil
	})
}

// containPanics makes a panic fail its own call, and writes its stack to log.
func containPanics(log io.Writer) []grpc.ServerOption {
	contain := func(method string, err *error) {
		if cause := recover(); cause != nil {
			fmt.Fprintf(log, "nbcheck: internal error in %s: %v\n%s", method, cause, debug.Stack())
			summary, _, _ := strings.Cut(fmt.Sprint(cause), "\n")
			*err = status.Errorf(codes.Internal, "internal error: %s; please report it, with the model", summary)
		}
	}
	return []grpc.ServerOption{
		grpc.UnaryInterceptor(func(ctx context.Context, request any, info *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (_ any, err error) {
			defer contain(info.FullMethod, &err)
			return handle(ctx, request)
		}),
		grpc.StreamInterceptor(func(service any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handle grpc.StreamHandler) (err error) {
			defer contain(info.FullMethod, &err)
			return handle(service, stream)
		}),
	}
}
