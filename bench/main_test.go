package main

import (
	"strings"
	"testing"

	"github.com/permopt/permopt/internal/testkit"
)

func benchOutput(args ...string) (string, error) {
	var out strings.Builder
	err := runBench(args, &out, &out)
	return out.String(), err
}

func TestDefaultSuitesNeedNoData(t *testing.T) {
	if _, err := new(bench).find(defaultSuites); err != nil {
		t.Error(err)
	}
}

func TestEverySuiteSaysHowToGetItsData(t *testing.T) {
	for _, s := range new(bench).suites() {
		for _, folder := range s.Data {
			s.Data = []string{folder}
			if err := s.CheckData(t.TempDir()); err == nil || !strings.Contains(err.Error(), folder+"/\n  From:") {
				t.Errorf("%s without %s says %v", s.Name, folder, err)
			}
		}
	}
}

func TestBandwidthTable(t *testing.T) {
	out, err := benchOutput("-data=", "-methods=rcm,auto", "-time=1m", "-early", "-only=^band-80-15$", "bandwidth-random")
	for _, want := range []string{"| planted | rcm | s | auto | s |", "| band-80-15 | 80 |", "planted or better on 1 of 1"} {
		if err != nil || !strings.Contains(out, want) {
			t.Errorf("no %q (%v) in\n%s", want, err, out)
		}
	}
}

func TestSmallInstancesReachTheirRecords(t *testing.T) {
	out, err := benchOutput("-data", testkit.Data(t), "-effort=0.2", "-only=gd95c|t70n11xx|SOM-b_1_",
		"order-arrangement", "order-lolib", "choose-diversity")
	if err != nil || strings.Count(out, "as good or better on 1 of 1") != 3 {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestWrongUsage(t *testing.T) {
	for args, want := range map[string]string{
		"kernels hb":                              "unknown suite",
		"-data= kernels large":                    "scripts/fetch-qaplib.sh",
		"-seeds=-1":                               "must be positive",
		"-only=zzz steps":                         "none of",
		"-only=zzz order-million":                 "no instance",
		"-methods=gps bandwidth-mesh":             "unknown method",
		"-methods=ircm+,bi-lp bandwidth-mesh":     "must precede",
		"-methods=rcm -only=zzz bandwidth-random": "no instance",
	} {
		if _, err := benchOutput(strings.Fields(args)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", args, err, want)
		}
	}
}
