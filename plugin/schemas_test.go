package plugin_test

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/nbcheck/nbcheck/checker"
	"github.com/nbcheck/nbcheck/plugin"
	"github.com/nbcheck/nbcheck/plugin/internal/fixture"
	"github.com/nbcheck/nbcheck/plugin/internal/pb"
	"github.com/nbcheck/nbcheck/plugin/internal/wire"
)

// fill gives every field under v a value of its own that is not zero.
func fill(v reflect.Value, counter *int64) {
	enums := map[reflect.Type]string{
		reflect.TypeFor[checker.Verdict]():       string(checker.Blocking),
		reflect.TypeFor[checker.Severity]():      string(checker.SeverityNote),
		reflect.TypeFor[checker.Finding]():       string(checker.Undetermined),
		reflect.TypeFor[checker.RepairOutcome](): string(checker.RepairUnneeded),
	}
	*counter++
	switch v.Kind() {
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Int, reflect.Int64:
		v.SetInt(*counter * int64(time.Millisecond))
	case reflect.Uint8:
		v.SetUint(0xff)
	case reflect.Float64:
		v.SetFloat(float64(*counter) / 8)
	case reflect.String:
		if v.SetString(fmt.Sprint("text ", *counter)); enums[v.Type()] != "" {
			v.SetString(enums[v.Type()])
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), counter)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fill(v.Index(0), counter)
		fill(v.Index(1), counter)
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		for range 2 {
			key, entry := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
			fill(key, counter)
			fill(entry, counter)
			v.SetMapIndex(key, entry)
		}
	case reflect.Struct:
		for _, field := range v.Fields() {
			fill(field, counter)
		}
	case reflect.Func:
	default:
		panic("cannot fill " + v.Type().String())
	}
}

func wantAllSet(t *testing.T, message protoreflect.Message) {
	t.Helper()
	for i := range message.Descriptor().Fields().Len() {
		switch field := message.Descriptor().Fields().Get(i); {
		case !message.Has(field):
			t.Errorf("nothing fills %s", field.FullName())
		case field.Message() == nil || field.IsMap():
		case field.IsList():
			wantAllSet(t, message.Get(field).List().Get(0).Message())
		default:
			wantAllSet(t, message.Get(field).Message())
		}
	}
}

// overTheWire sends a value as message, which it fills.
func overTheWire[T any](t *testing.T, value T, message proto.Message) T {
	t.Helper()
	data, err := proto.Marshal(wire.Encode(message, value))
	if err != nil {
		t.Fatal(err)
	}
	received := message.ProtoReflect().New().Interface()
	if err := proto.Unmarshal(data, received); err != nil {
		t.Fatal(err)
	}
	return *wire.Decode[T](received)
}

func wantCarried[T any](t *testing.T, message proto.Message) {
	t.Helper()
	var sent T
	fill(reflect.ValueOf(&sent).Elem(), new(int64))
	if received := overTheWire(t, sent, message); !reflect.DeepEqual(sent, received) {
		t.Errorf("sent %+v\nreceived %+v", sent, received)
	}
	wantAllSet(t, message.ProtoReflect())
}

func TestMessagesCarryEveryField(t *testing.T) {
	wantCarried[checker.Report](t, &pb.Report{})
	wantCarried[checker.Progress](t, &pb.Progress{})
	wantCarried[plugin.Description](t, &pb.DescribeResponse{})
	wantCarried[plugin.CheckRequest](t, &pb.CheckRequest{})
	wantCarried[plugin.GraphRequest](t, &pb.GraphRequest{})
	wantCarried[plugin.GraphResult](t, &pb.GraphResult{})
	wantCarried[plugin.AnnotateRequest](t, &pb.AnnotateRequest{})
	wantCarried[plugin.AnnotateResult](t, &pb.AnnotateResponse{})
	wantCarried[plugin.RepairRequest](t, &pb.RepairRequest{})
	wantCarried[plugin.RepairResult](t, &pb.RepairResult{})
}

func TestMessagesTellZeroFromAbsent(t *testing.T) {
	for _, explicit := range [][]string{nil, {}} {
		if got := overTheWire(t, plugin.CheckRequest{Explicit: explicit}, &pb.CheckRequest{}).Explicit; !reflect.DeepEqual(got, explicit) {
			t.Errorf("sent %#v, received %#v", explicit, got)
		}
	}
	for _, point := range []*int64{nil, new(int64)} {
		sent := checker.Witness{Trace: []checker.Step{}, Marking: map[string]int64{}, PointOfNoReturn: point}
		if got := overTheWire(t, sent, &pb.Witness{}); !reflect.DeepEqual(got, sent) {
			t.Errorf("sent %#v, received %#v", sent, got)
		}
	}
}

func TestGeneratedCodeMatchesTheProtoFiles(t *testing.T) {
	schemas, compiled := filepath.Join(fixture.Root(), "schemas"), filepath.Join(t.TempDir(), "set")
	protoc := exec.Command(fixture.Program(t, "protoc"), "--include_imports", "-o", compiled, "nbcheck/v1/service.proto")
	protoc.Dir = schemas
	if output, err := protoc.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	var set descriptorpb.FileDescriptorSet
	if data, _ := os.ReadFile(compiled); proto.Unmarshal(data, &set) != nil || len(set.GetFile()) == 0 {
		t.Fatal("protoc wrote no descriptors")
	}
	for _, published := range set.GetFile() {
		generated, err := protoregistry.GlobalFiles.FindFileByPath(published.GetName())
		if err != nil || !proto.Equal(published, protodesc.ToFileDescriptorProto(generated)) {
			t.Errorf("%s has changed: run `buf generate` in schemas", published.GetName())
		}
	}
}

func schema(t *testing.T, name string) *jsonschema.Schema {
	t.Helper()
	compiled, err := fixture.Schema(name)
	if err != nil {
		t.Fatal(err)
	}
	return compiled
}

// wantDescribed checks that a schema has just the properties of a type's JSON
// form, and requires none that may be left out.
func wantDescribed(t *testing.T, goType reflect.Type, schema *jsonschema.Schema) {
	t.Helper()
	for schema.Ref != nil {
		schema = schema.Ref
	}
	switch goType.Kind() {
	case reflect.Pointer:
		wantDescribed(t, goType.Elem(), schema)
	case reflect.Slice:
		wantDescribed(t, goType.Elem(), schema.Items2020)
	case reflect.Struct:
		unmatched := maps.Clone(schema.Properties)
		for field := range goType.Fields() {
			name, _, optional := strings.Cut(field.Tag.Get("json"), ",omit")
			if unmatched[name] == nil || optional && slices.Contains(schema.Required, name) {
				t.Errorf("%s does not describe %s.%s", schema.Location, goType, field.Name)
				continue
			}
			wantDescribed(t, field.Type, unmatched[name])
			delete(unmatched, name)
		}
		for name := range unmatched {
			t.Errorf("%s has %s, which %s lacks", schema.Location, name, goType)
		}
	default:
	}
}

func TestJSONSchemasDescribeEveryField(t *testing.T) {
	wantDescribed(t, reflect.TypeFor[checker.Report](), schema(t, "report"))
	wantDescribed(t, reflect.TypeFor[checker.StateGraph](), schema(t, "graph"))
	wantDescribed(t, reflect.TypeFor[checker.RepairResult](), schema(t, "repair"))
}

func TestReportSchemaRefusesWrongReports(t *testing.T) {
	reports := schema(t, "report")
	good := runCommand(t, "check", "--format", "json", fixture.Example("cell-deadlock"))
	if err := fixture.Validate(reports, good); err != nil {
		t.Fatal(err)
	}
	for right, wrong := range map[string]string{
		`"blocking"`: `"maybe"`, `"deadlock"`: `"assumed"`, `"witness"`: `"other"`, `"times":1`: `"times":0`,
		`"schemaVersion":1`: `"schemaVersion":2`, `"net"`: `"other"`, `"error"`: `"fatal"`,
	} {
		if fixture.Validate(reports, bytes.ReplaceAll(good, []byte(right), []byte(wrong))) == nil {
			t.Errorf("the schema takes %s for %s", wrong, right)
		}
	}
}

func TestReportsOnRealFilesMatchTheSchema(t *testing.T) {
	if fixture.Race() || testing.Short() {
		t.Skip("slow, and with no concurrency of its own")
	}
	reports, count := schema(t, "report"), 0
	output := runCommand(t, "check", "--format", "json", "--timeout", "100ms", fixture.Shared(t, "corpus", "editors"))
	for line := range bytes.Lines(output) {
		count++
		if err := fixture.Validate(reports, line); err != nil {
			t.Errorf("%.300s: %v", line, err)
		}
	}
	if count < 50 {
		t.Errorf("only %d files were checked", count)
	}
}
