package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"kaban/internal/say"
	"kaban/node/school"
)

func doctorCommand() *cobra.Command {
	return addLanguage(addJSON(&cobra.Command{
		Use: "doctor", Short: "Check the installation against what a board of education asks", Args: cobra.NoArgs,
		Long: "Check the installation against what a board of education asks.\nThe exit status is 1 if there is a problem, or a check could not be made. Warnings leave it 0.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := quietSchool(cmd)
			if err != nil {
				return err
			}
			diagnosis, err := school.Diagnose(cmd.Context(), config, string(languageOf(cmd)))
			if err != nil {
				return err
			}
			err = report(cmd, diagnosis, func(w io.Writer) {
				open, fine := diagnosis.WorstFirst()
				for _, finding := range append(open, fine...) {
					fmt.Fprintf(w, "[%s] %s: %s\n", finding.Status.Word(languageOf(cmd)), finding.Title, finding.Message)
					details, more := finding.Some()
					for _, detail := range details {
						fmt.Fprintln(w, "      "+detail)
					}
					if more > 0 {
						fmt.Fprintln(w, "      "+worded(cmd, "and %d more, which --json lists", "ほか%d件（--json ですべて表示）", more))
					}
					if finding.Remedy != "" {
						fmt.Fprintln(w, "    → "+finding.Remedy)
					}
				}
			})
			if err == nil && !diagnosis.Passed {
				err = say.Error("the installation does not pass; each finding has its remedy", "要対応または未確認の項目があります。それぞれの対処を見てください")
			}
			return err
		},
	}))
}
