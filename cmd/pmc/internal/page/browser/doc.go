// Package browser tests the pages of "pmc --report" in Chromium: run "make browser". It is a module of its own,
// so that neither pmc nor its other tests depend on a browser or its driver.
package browser
