package machine

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"
)

func TestParseShard(t *testing.T) {
	const slurm = "SLURM_ARRAY_TASK_"
	for _, c := range []struct{ flag, env, want string }{
		{"2/5", "", "2 of 5"},
		{"5/5", "", "count from 0 to 4"},
		{"0/0", "", "number of shards is 0"},
		{"3", "", "neither I/N"},
		{"auto", "", "needs a Slurm array job"},
		{"auto", "@ID=2 @COUNT=4", "2 of 4"},
		{"auto", "@ID=4 @MIN=1 @MAX=4 @COUNT=4", "0 of 4"},
		{"auto", "@ID=14 @MIN=10 @MAX=16 @STEP=2 @COUNT=4", "3 of 4"},
		{"auto", "@ID=0 @MIN=0 @MAX=8 PERMOPT_SHARDS=8", "cannot be of an array of 8"},
		{"auto", "@ID=7 @MIN=1 @MAX=7 @COUNT=3", "has gaps"},
		{"auto", "@ID=7 @MIN=1 @MAX=7 @COUNT=3 PERMOPT_SHARDS=8", "7 of 8"},
		{"auto", "@ID=0", "TASK_COUNT is not"},
		{"auto", "@ID=x", "expected a whole number"},
		{"auto", "JOB_COMPLETION_INDEX=1 PERMOPT_SHARDS=3", "1 of 3"},
		{"auto", "JOB_COMPLETION_INDEX=1", "set PERMOPT_SHARDS"},
	} {
		env := map[string]string{}
		for pair := range strings.FieldsSeq(strings.ReplaceAll(c.env, "@", slurm)) {
			name, value, _ := strings.Cut(pair, "=")
			env[name] = value
		}
		index, count, err := ParseShard(c.flag, func(name string) string { return env[name] })
		got := fmt.Sprintf("%d of %d", index, count)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s with %q: got %q, want %q", c.flag, c.env, got, c.want)
		}
	}
}

func TestResubmittedTaskKeepsItsShare(t *testing.T) {
	const count = 4
	for _, array := range []struct{ first, step int }{{0, 1}, {1, 1}, {101, 1}, {5, 10}} {
		taken := map[int]bool{}
		for k := range count {
			share := func(env map[string]int) int {
				env["SLURM_ARRAY_TASK_ID"] = array.first + k*array.step
				index, of, err := ParseShard("auto", func(name string) string {
					if value, set := env[name]; set {
						return fmt.Sprint(value)
					}
					return ""
				})
				if err != nil || of != count {
					t.Fatalf("%v: %d shares, %v", env, of, err)
				}
				return index
			}
			first := share(map[string]int{
				"SLURM_ARRAY_TASK_MIN": array.first, "SLURM_ARRAY_TASK_MAX": array.first + (count-1)*array.step,
				"SLURM_ARRAY_TASK_STEP": array.step, "SLURM_ARRAY_TASK_COUNT": count,
			})
			again := share(map[string]int{"SLURM_ARRAY_TASK_COUNT": 1, "PERMOPT_SHARDS": count, "PERMOPT_ARRAY_STEP": array.step})
			if again != first || taken[first] {
				t.Errorf("array %v, task %d: share %d, and then %d; taken: %v", array, k, first, again, taken)
			}
			taken[first] = true
		}
	}
}

func TestBytes(t *testing.T) {
	for in, want := range map[string]string{
		"100": "100 bytes", "512M": "512.0 MiB", "1.5 gb": "1.5 GiB", "4GiB": "4.0 GiB", "2Ki": "2.0 KiB",
	} {
		if bytes, err := ParseBytes(in); err != nil || FormatBytes(bytes) != want {
			t.Errorf("ParseBytes(%q) = %d, %v; want %s", in, bytes, err, want)
		}
	}
	for _, in := range []string{"", "G", "-1G", "0", "NaN", "1e30T", "lots"} {
		if bytes, err := ParseBytes(in); err == nil {
			t.Errorf("ParseBytes(%q) = %d, want an error", in, bytes)
		}
	}
}

func TestMemoryRespectsSlurm(t *testing.T) {
	t.Setenv("SLURM_MEM_PER_NODE", "64")
	if got := memory(); got != 64<<20 {
		t.Errorf("memory() = %d, want 64 MiB", got)
	}
}

func TestSlurmMemoryInEachForm(t *testing.T) {
	for env, mebibytes := range map[string]uint64{
		"": 0, "MEM_PER_NODE=0": 0, "MEM_PER_NODE=64 CPUS_PER_TASK=2": 64, "MEM_PER_CPU=500": 500,
		"MEM_PER_CPU=500 CPUS_PER_TASK=2 CPUS_ON_NODE=8": 1000, "MEM_PER_CPU=500 CPUS_ON_NODE=8": 4000, "MEM_PER_GPU=300 GPUS_ON_NODE=2": 600,
	} {
		got := slurmMemory(func(name string) string {
			_, rest, _ := strings.Cut(env, strings.TrimPrefix(name, "SLURM_")+"=")
			value, _, _ := strings.Cut(rest, " ")
			return value
		})
		if got != mebibytes<<20 {
			t.Errorf("%q gives %d bytes, want %d MiB", env, got, mebibytes)
		}
	}
}

func TestCores(t *testing.T) {
	t.Setenv("SLURM_CPUS_PER_TASK", "1")
	if got := Cores(); got != 1 {
		t.Errorf("Cores() = %d with one granted", got)
	}
	const v1, v2 = "sys/fs/cgroup/cpu/cpu.cfs_", "sys/fs/cgroup/cpu.max"
	file := func(content string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(content + "\n")} }
	for i, c := range []struct {
		files fstest.MapFS
		want  bool
	}{
		{fstest.MapFS{}, false},
		{fstest.MapFS{v2: file("max 100000")}, false},
		{fstest.MapFS{v2: file("150000 100000")}, false},
		{fstest.MapFS{v2: file("50000 100000")}, true},
		{fstest.MapFS{v1 + "quota_us": file("-1"), v1 + "period_us": file("100000")}, false},
		{fstest.MapFS{v1 + "quota_us": file("100000"), v1 + "period_us": file("100000")}, true},
	} {
		if got := quotaIsOneCore(func(path string) ([]byte, error) { return c.files.ReadFile(path[1:]) }); got != c.want {
			t.Errorf("case %d: got %v", i, got)
		}
	}
}
