package source

// Includes are the other files that a text has named. They are noted as it is read, so that another machine can read the
// same text without a disk.
type Includes struct {
	// Sealed is set if there are no files but these.
	Sealed bool
	// Paths has the file that each name was found to stand for.
	Paths map[Inclusion]string
	// Files has the texts of those that are included, by path, if the set is sealed.
	Files map[string]*File
}

// An Inclusion is the name of a file, as it stands in another.
type Inclusion struct{ From, Name string }
