package checkpoint_test

import (
	"encoding/binary"
	"flag"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pmc/engine"
	"pmc/engine/internal/checkpoint"
)

var writeSamples = flag.Bool("samples", false, "write the samples of a new version of the format")

// Each sample is the folder of a call that was interrupted. A later version must go on from it.
func TestTheSamplesOfEachVersionAreResumed(t *testing.T) {
	for name, c := range calls {
		sample, whole := filepath.Join("testdata", "version1", name), sound()
		truth, _, _ := whole.run(t, c, true, engine.Options{Workers: 1, StateDir: t.TempDir()})
		if *writeSamples {
			_, _, _ = (&disk{fault: interrupt, left: whole.writes * 2 / 3}).run(t, c, true, engine.Options{Workers: 1, StateDir: sample})
		}
		folder := t.TempDir()
		if err := os.CopyFS(folder, os.DirFS(sample)); err != nil {
			t.Fatal(err)
		}
		if found, resumed, err := sound().run(t, c, false, engine.Options{StateDir: folder}); err != nil || found != truth || resumed == 0 {
			t.Errorf("%s: %s after %d states were resumed, and not %s: %v", name, found, resumed, truth, err)
		}
	}
}

func TestAFolderIsRefusedToAnotherRunAndToASecondProcess(t *testing.T) {
	id, path := checkpoint.Identity{Command: "check", Model: "m", Properties: []string{"p"}, Reduction: "r"}, t.TempDir()
	f, err := checkpoint.Open(path, id, 0, nil)
	if err != nil {
		t.Fatal(err)
	}
	refuses := func(id checkpoint.Identity, says string) {
		t.Helper()
		if _, err := checkpoint.Open(path, id, 0, nil); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("want an error with %q, and got %v", says, err)
		}
	}
	refuses(id, "another pmc")
	j, err := f.OpenJournal(t.Context(), "s", []byte("{}"))
	if err != nil {
		t.Fatal(err)
	}
	if j.Close(); f.Close() != nil {
		t.Fatal("it does not close")
	}
	for range 2 { // the second time, only the journal tells
		refuses(checkpoint.Identity{"hunt", "m", []string{"p"}, "r"}, "another command")
		refuses(checkpoint.Identity{"check", "n", []string{"p"}, "r"}, "another model")
		refuses(checkpoint.Identity{"check", "m", []string{"p", "q"}, "r"}, "other properties")
		refuses(checkpoint.Identity{"check", "m", []string{"p"}, ""}, "other options")
		if err := os.Remove(filepath.Join(path, "run.pmcstate")); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.WriteFile(filepath.Join(path, "run.pmcstate"), framed(2, []byte("H{}")), 0o600); err != nil {
		t.Fatal(err)
	}
	refuses(id, "format version 2")
}

func TestAFinishedRunRemovesItsStatesAndNothingElse(t *testing.T) {
	folder, theirs := t.TempDir(), []string{"notes.txt", "pages-1", "search-0123456789abcdef.pmcstate"}
	for _, name := range theirs {
		if err := os.WriteFile(filepath.Join(folder, name), []byte("mine"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if _, _, err := sound().run(t, calls["liveness"], true, engine.Options{StateDir: folder}); err != nil {
		t.Fatal(err)
	}
	var left []string
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		left = append(left, entry.Name())
	}
	if !slices.Equal(left, slices.Insert(theirs, 2, "run.pmcstate")) {
		t.Errorf("the folder has %v", left)
	}
}

// framed returns a file as the manual describes it. Each frame is given as its kind and its payload.
func framed(version uint32, frames ...[]byte) []byte {
	file, sum := binary.LittleEndian.AppendUint32([]byte("pmc state\n\x00\x00"), version), version
	for _, f := range frames {
		frame := append(binary.LittleEndian.AppendUint32(nil, uint32(len(f)-1)), f...)
		sum = crc32.Update(sum, crc32.MakeTable(crc32.Castagnoli), frame)
		file = binary.LittleEndian.AppendUint32(append(file, frame...), sum)
	}
	return file
}

// The fuzzer replaces one frame of a sample, and the checksums are made to fit. So it may change the answer.
func FuzzNoFrameMakesACallCrash(f *testing.F) {
	const sample = "testdata/version1/safety"
	paths, _ := filepath.Glob(sample + "/search-*")
	data, err := os.ReadFile(paths[0])
	if err != nil {
		f.Fatal(err)
	}
	var frames [][]byte
	for rest := data[16:]; len(rest) > 0; {
		end := 5 + binary.LittleEndian.Uint32(rest)
		frames, rest = append(frames, rest[4:end]), rest[end+4:]
	}
	f.Add(uint(0), []byte(`H{"search":7}`))
	f.Add(uint(1), append(slices.Clone(frames[1][:21]), 0xff, 0xff))
	f.Add(uint(1), []byte("P"))
	f.Add(uint(len(frames)-1), []byte(`M{"level":9,"root":1,"kept":[{"state":"AA=="}],"dropped":[-1,7]}`))
	f.Add(uint(len(frames)-1), []byte(`M{"level":18446744073709551615,"root":1,"dropped":[-1,7]}`))
	f.Fuzz(func(t *testing.T, index uint, frame []byte) {
		changed, folder := slices.Clone(frames), t.TempDir()
		if changed[index%uint(len(frames))] = frame; len(frame) == 0 {
			return
		}
		if err := os.WriteFile(filepath.Join(folder, filepath.Base(paths[0])), framed(1, changed...), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, _, err := sound().run(t, calls["safety"], false, engine.Options{StateDir: folder}); err != nil && strings.Contains(err.Error(), "runtime error") {
			t.Fatal(err)
		}
	})
}
