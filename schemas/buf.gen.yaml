# Run `buf generate` in this folder, with protoc-gen-go and protoc-gen-go-grpc on PATH.
version: v2
plugins:
  - local: protoc-gen-go
    out: ..
    opt: module=github.com/nbcheck/nbcheck
  - local: protoc-gen-go-grpc
    out: ..
    opt: module=github.com/nbcheck/nbcheck
