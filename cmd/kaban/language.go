package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"kaban/internal/say"
)

// addLanguage gives --lang to a command that already has its RunE, and words its errors in that language.
func addLanguage(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().String("lang", string(say.English), "the language of messages: en or ja")
	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if language := languageOf(cmd); language != say.English && language != say.Japanese {
			return fmt.Errorf("--lang: %q is not en or ja", language)
		}
		if err := run(cmd, args); err != nil {
			return wordedError{err, languageOf(cmd)}
		}
		return nil
	}
	return cmd
}

func languageOf(cmd *cobra.Command) say.Language {
	if flag := cmd.Flags().Lookup("lang"); flag != nil {
		return say.Language(flag.Value.String())
	}
	return say.English
}

// worded is say.Both in the command's language.
func worded(cmd *cobra.Command, english, japanese string, values ...any) string {
	return say.Both(english, japanese, values...).In(languageOf(cmd))
}

type wordedError struct {
	cause    error
	language say.Language
}

func (e wordedError) Error() string { return say.Of(e.cause).In(e.language) }
func (e wordedError) Unwrap() error { return e.cause }
