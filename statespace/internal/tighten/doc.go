// Package tighten makes a program smaller and faster, in ways that the property being checked cannot observe: it
// merges local steps, clears dead variables and drops unread ones. Promela and DVE use it.
package tighten
