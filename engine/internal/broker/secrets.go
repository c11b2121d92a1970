package broker

import (
	"errors"
	"net/url"
	"strings"
)

const hidden = "***"

var errAddress = errors.New("--nats needs an address such as nats://HOST:4222, with any special character of a password written as %XX")

// split returns the addresses of some options without their secrets, and what hides those in any other text.
func split(o Options) (address string, _ *strings.Replacer, _ error) {
	var addresses, pairs []string
	secrets := []string{o.Password, o.Token}
	for text := range strings.SplitSeq(o.URL, ",") {
		if text = strings.TrimSpace(text); !strings.Contains(text, "://") {
			text = "nats://" + text
		}
		u, err := url.Parse(text) // whose error would quote the password
		if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return "", nil, errAddress
		}
		if password, has := u.User.Password(); has {
			secrets = append(secrets, u.User.String(), password)
		} else {
			secrets = append(secrets, u.User.String(), u.User.Username())
		}
		addresses = append(addresses, u.Scheme+"://"+u.Host)
	}
	for _, secret := range secrets {
		if secret != "" {
			pairs = append(pairs, secret, hidden)
		}
	}
	return strings.Join(addresses, ","), strings.NewReplacer(pairs...), nil
}
