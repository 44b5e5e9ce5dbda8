package main

import (
	"embed"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

//go:embed bundled/*.txt
var bundled embed.FS

// pdfiumChecked is the version of the module for whose WebAssembly the list below was made.
const pdfiumModule, pdfiumChecked = "github.com/klippa-app/go-pdfium", "v1.21.5"

// inPDFium has the file in bundled/ of each. The WebAssembly does not say what was left out of it, so the list errs towards more.
var inPDFium = map[string]string{
	"PDFium, with its built-in fonts": "pdfium", "pdfium-binaries": "pdfium-binaries", "Abseil": "abseil", "Anti-Grain Geometry": "agg",
	"Brotli": "brotli", "Dragonbox": "dragonbox", "Emscripten": "emscripten", "fast_float": "fast_float", "FreeType": "freetype",
	"HarfBuzz": "harfbuzz", "Highway": "highway", "ICU": "icu", "Little CMS": "lcms", "libjpeg-turbo": "libjpeg-turbo", "libpng": "libpng",
	"LibTIFF": "libtiff", "libyuv": "libyuv", "LLVM's libc, libc++ and compiler-rt": "llvm", "musl": "musl", "OpenJPEG": "openjpeg",
	"simdutf": "simdutf", "zlib": "zlib",
}

// carriedBy returns what a package holds that its module's licence does not cover.
func carriedBy(p linkedPackage) (carried []component, err error) {
	switch {
	case strings.HasPrefix(p.ImportPath, "golang.org/x/image/font/gofont/"):
		const file = "font/gofont/ttfs/README"
		text, err := os.ReadFile(filepath.Join(p.Module.Dir, file))
		return []component{{name: "Go fonts", within: p.Module.Path, notices: map[string]string{file: string(text)}}}, err
	case p.ImportPath == pdfiumModule+"/webassembly":
		if p.Module.Version != pdfiumChecked {
			return nil, fmt.Errorf("the notices in release/bundled are for %s; compare them with this PDFium's libraries, then change pdfiumChecked", pdfiumChecked)
		}
		for name, file := range inPDFium {
			text, err := bundled.ReadFile("bundled/" + file + ".txt")
			if err != nil {
				return nil, err
			}
			carried = append(carried, component{name: name, within: pdfiumModule, notices: map[string]string{"licence": string(text)}})
		}
	}
	return carried, nil
}
