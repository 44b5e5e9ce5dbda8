package school

import (
	"context"

	"kaban/node/admin"
	"kaban/node/settings"
)

// Diagnose checks an installation, running or stopped, in "en" or "ja". It fails only if there is none.
func Diagnose(ctx context.Context, config Config, language string) (diagnosis admin.Diagnosis, err error) {
	var usual *settings.Settings
	if config.Settings.Gateway == "" && isStopped(config.Dir) {
		usual = &config.Settings
	}
	err = Administer(ctx, config, func(ctx context.Context, client *admin.Client) error {
		diagnosis = client.Diagnose(ctx, usual, language)
		return nil
	})
	if err != nil && admin.Installed(config.Dir) {
		return admin.DiagnoseUnreached(config.Dir, err, language), nil
	}
	return diagnosis, err
}
