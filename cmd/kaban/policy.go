package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"kaban/node/admin"
	"kaban/policies"
	"kaban/policies/nets"
	"kaban/policies/xacml"
)

func policyCommand() *cobra.Command {
	return group("policy", "Write, try and publish policies", defaultCommand(), compileCommand(), evalCommand(), policyCheckCommand(), testCommand(),
		explainCommand(), whoCommand(), diffCommand(), addLanguage(publishCommand()), policyHistoryCommand(), showCommand(), rollbackCommand())
}

func printSources(cmd *cobra.Command, sources []xacml.Source) error {
	for _, source := range sources {
		if _, err := cmd.OutOrStdout().Write(source.Text); err != nil {
			return err
		}
	}
	return nil
}

// printPolicy prints nets as comments, so that the output can still be compiled.
func printPolicy(cmd *cobra.Command, sources []xacml.Source) error {
	var rules, commented []xacml.Source
	for _, source := range sources {
		if !strings.EqualFold(filepath.Ext(source.Name), nets.Suffix) {
			rules = append(rules, source)
			continue
		}
		net, err := nets.Parse(source)
		if err != nil {
			return err
		}
		text, _ := net.MarshalText() // it cannot fail
		comment := fmt.Appendf(nil, "\n// %q is a file of its own, which --out DIR writes:\n", filepath.Base(source.Name))
		for line := range bytes.Lines(text) {
			comment = append(append(comment, "//   "...), line...)
		}
		commented = append(commented, xacml.Source{Text: comment})
	}
	return printSources(cmd, append(rules, commented...))
}

func readDraft(paths ...string) (*admin.Draft, error) {
	sources, err := readSources(paths...)
	if err != nil {
		return nil, err
	}
	draft, err := admin.NewDraft(sources)
	if err == nil {
		draft.Samples = samplesOf(findSuites(paths, sources).tables)
	}
	return draft, err
}

func readDocuments(paths ...string) ([]xacml.Source, error) {
	sources, err := readSources(paths...)
	if err != nil {
		return nil, err
	}
	return policies.ToXACML(sources)
}

func compileCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use: "compile PATH...", Short: "Compile ALFA files or folders to XACML", Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			documents, err := readDocuments(paths...)
			if err != nil {
				return err
			}
			if len(documents) == 0 {
				return errors.New("the sources hold no policy or policy set")
			}
			if _, err := xacml.Compile(documents, nil); err != nil {
				return err
			}
			if out != "" {
				return writeDocuments(out, documents)
			}
			if len(documents) > 1 {
				fmt.Fprintf(cmd.ErrOrStderr(), "kaban: %d documents follow one another; --out DIR gives each a file\n", len(documents))
			}
			return printSources(cmd, documents)
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "write one file for each top-level policy into this folder")
	return cmd
}

func writeDocuments(dir string, documents []xacml.Source) error {
	written := map[string]bool{}
	for _, document := range documents {
		name := filepath.Base(document.Name)
		if written[name] {
			return fmt.Errorf("two documents would be written to %s; rename one, or compile only the ALFA files", filepath.Join(dir, name))
		}
		written[name] = true
	}
	err := os.MkdirAll(dir, 0o755)
	for _, document := range documents {
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, filepath.Base(document.Name)), document.Text, 0o644)
		}
	}
	return err
}

func evalCommand() *cobra.Command {
	var policyPaths, referencePaths []string
	var requestFile string
	cmd := &cobra.Command{
		Use: "eval --policy PATH --request FILE", Short: "Answer an XACML request, in XML or JSON", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			documents, err := readDocuments(policyPaths...)
			if err != nil {
				return err
			}
			references, err := readDocuments(referencePaths...)
			if err != nil {
				return err
			}
			request, err := readLimited(requestFile)
			if err != nil {
				return err
			}
			response, err := respond(cmd, documents, references, request)
			if err == nil {
				_, err = cmd.OutOrStdout().Write(response)
			}
			return err
		},
	}
	cmd.Flags().StringArrayVar(&policyPaths, "policy", nil, "the policy: an ALFA or XACML file, or a folder")
	cmd.Flags().StringArrayVar(&referencePaths, "refs", nil, "a folder of policies that it refers to")
	cmd.Flags().StringVar(&requestFile, "request", "", "the request")
	cobra.CheckErr(errors.Join(cmd.MarkFlagRequired("policy"), cmd.MarkFlagRequired("request")))
	return cmd
}

// respond answers for an invalid policy too, with Indeterminate, as XACML requires.
func respond(cmd *cobra.Command, documents, references []xacml.Source, request []byte) ([]byte, error) {
	engine, err := xacml.Compile(documents, references)
	if invalid, ok := errors.AsType[*xacml.PolicyError](err); ok {
		fmt.Fprintln(cmd.ErrOrStderr(), "kaban:", err)
		return invalid.Respond(request)
	} else if err != nil {
		return nil, err
	}
	return engine.Respond(request)
}
