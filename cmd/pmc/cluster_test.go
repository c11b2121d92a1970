package main

import (
	"strings"
	"testing"
)

func TestAdviceShowsTheCommandWithoutItsSecrets(t *testing.T) {
	for command, want := range map[string]string{
		"--ltl P@cs --nats nats://ada:sesame@head:1":    "--ltl P@cs --nats nats://***@head:1",
		"--nats=NATS://sesame@head":                     "--nats=NATS://***@head",
		"--nats ada:se@same@one,tls://two,sesame@three": "--nats ***@one,tls://two,***@three",
	} {
		if got := strings.Join(withoutSecrets(strings.Fields(command)), " "); got != want {
			t.Errorf("%s is shown as %s", command, got)
		}
	}
}
