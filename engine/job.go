package engine

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"pmc/engine/internal/problem"
	"pmc/engine/internal/search"
	"pmc/internal/source"
)

// A job is all that the workers of a cluster are told of a call. They read no file for it.
type job struct {
	Files      []jobFile      `json:"files"` // the main one first
	Includes   []jobInclusion `json:"includes,omitempty"`
	Load       LoadOptions    `json:"load"`
	Hunting    bool           `json:"hunting,omitempty"`
	Options    jobOptions     `json:"options"`
	Properties []Property     `json:"properties"`
}

type jobFile struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

type jobInclusion struct {
	From string `json:"from"`
	Name string `json:"name"`
	Path string `json:"path"`
}

// jobOptions are those that the caller chooses for the workers.
type jobOptions struct {
	Algorithm string `json:"algorithm"`
	Sharing   string `json:"sharing"`
	Store     string `json:"store"`
	Symmetry  string `json:"symmetry"`
	Bits      int    `json:"bits,omitempty"`
	Hashes    int    `json:"hashes,omitempty"`
	Depth     int    `json:"depth,omitempty"`
	Stack     uint64 `json:"stack,omitempty"`
	NoReduce  bool   `json:"no_reduce,omitempty"`
	KeepGoing bool   `json:"keep_going,omitempty"`
}

// A ticket is some properties of a job, for one worker to decide or to hunt.
type ticket struct {
	Properties []int  `json:"properties"`
	Seed       uint64 `json:"seed"`
	Favoured   int    `json:"favoured,omitempty"` // as in hunt.Options
}

func (m *Model) jobFor(o search.Options, hunting bool, properties []problem.Property) job {
	j := job{
		Load: LoadOptions{Language: m.options.Language, Defines: m.options.Defines}, Hunting: hunting,
		Options: jobOptions{o.Algorithm, o.Sharing, o.Store, o.Symmetry, o.Bits, o.Hashes, o.Depth, o.Stack, o.NoReduce, o.KeepGoing},
		Properties: convert(properties, func(p problem.Property) Property {
			return Property{Kind: PropertyKind(p.Kind), Text: p.Text, Name: p.Name, Fair: p.Fair, Count: ProcessCount(p.Count)}
		}),
	}
	for _, file := range m.model.Definition.Files() {
		j.Files = append(j.Files, jobFile{file.Name, file.Text})
	}
	for inclusion, path := range m.includes.Paths {
		j.Includes = append(j.Includes, jobInclusion{inclusion.From, inclusion.Name, path})
	}
	slices.SortFunc(j.Includes, func(x, y jobInclusion) int { return cmp.Or(cmp.Compare(x.From, y.From), cmp.Compare(x.Name, y.Name)) })
	return j
}

// model reads the model from the job's own texts.
func (j job) model(ctx context.Context) (*Model, error) {
	if len(j.Files) == 0 {
		return nil, errors.New("the job is malformed: it has no model")
	}
	includes := &source.Includes{Sealed: true, Paths: map[source.Inclusion]string{}, Files: map[string]*source.File{}}
	for _, inclusion := range j.Includes {
		includes.Paths[source.Inclusion{From: inclusion.From, Name: inclusion.Name}] = inclusion.Path
	}
	var main *source.File
	for _, f := range j.Files {
		file, err := source.DecodeContext(ctx, f.Name, []byte(f.Text))
		if err != nil {
			return nil, err
		}
		if main == nil {
			main = file
		} else {
			includes.Files[f.Name] = file
		}
	}
	main.Includes = includes
	return parse(ctx, main, LoadOptions{Language: j.Load.Language, Defines: j.Load.Defines})
}

// with returns the options for a worker that has some of its own.
func (o jobOptions) with(own Options) Options {
	return Options{
		Workers: own.Workers, Memory: own.Memory, PackSteps: true,
		Algorithm: o.Algorithm, Sharing: o.Sharing, Store: o.Store, Symmetry: o.Symmetry,
		Bits: o.Bits, Hashes: o.Hashes, Depth: o.Depth, Stack: o.Stack, NoReduce: o.NoReduce, KeepGoing: o.KeepGoing,
	}
}
