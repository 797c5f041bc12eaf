package portfolio

// The parameters of the search. None bears on whether an answer is valid or rightly costed. The values that bandits choose
// from are in the table of operators, and the guesses of work are in work.go.

// Epochs. Their sizes are in the work of a typical offspring.
const (
	// firstSpan lets the smallest population converge, and mostSpan is more than the largest needs.
	firstSpan, mostSpan = 200, 2e5
	// Each epoch takes this share of all the work before it, so that hard problems soon get long ones.
	epochGrowth = 0.3
	// These shares of a run go to short, independent epochs before one takes the rest. Under a time limit they find early
	// what is easy, and also recombine the answers of tempering. Under a budget they get the chance to agree, which ends the run.
	shortEpochsTimed, shortEpochsTempered, shortEpochsBudgeted = 0.06, 0.25, 0.5
	// So many independent searches must end at the best cost, times the effort, or times its square root below effort 1.
	// Fewer than leastAgreement would agree by chance.
	agreement, leastAgreement = 5, 3
	// The last epoch inherits the best answers of so many earlier ones.
	archiveSize = 16
)

// The course of an epoch, in shares of its work.
const (
	// Construction takes constructionFactor / sqrt(size of the population), and at most mostConstruction. Long continuations
	// are the best use of a short run, and a long one gains more from variation.
	constructionFactor, mostConstruction = 2.5, 0.6
	// The archive arrives when the epoch's own answers can stand up to it.
	inheritance = 0.6
	// From here on the population shrinks, so that its best answer is finished.
	narrowing = 0.8
	// Here the niches vanish, which leaves a last stretch in which only the cost counts.
	nichesEnd = 0.9
)

// Data with a single scale.
const (
	// There an uphill swap costs more than singleScaleRatio / sqrt(n) times the concavity. The ratio is about 0.55 on uniform data,
	// and below 0.3 with structure.
	singleScaleRatio = 0.4
	// Tabu search is strong there on a few dozen items, and continuations beyond. So a restart's polish takes
	// (evenPolishSize / n)^polishFall times its work, and at most mostPolish.
	evenPolishSize, polishFall, mostPolish = 62, 5, 30
	// Construction then takes this share of the last epoch.
	singleScaleShare = 0.85
)

// Runs that are short for their instance.
const (
	// With less work than this, even preparing a continuation does not pay. Repeated tabu searches do.
	leastPlannedWork = 3e5
	// Their steps for each item; see repeatedLength.
	repeatedFactor, leastRepeated, mostRepeated = 80, 0.1, 12
	// A continuation gains up to usefulSteps * n steps, and on a single scale up to singleScaleSteps * n^2.
	usefulSteps, singleScaleSteps = 1.5, 0.02
	// A last epoch that would hold fewer than so many of those gives each the usualNoise.
	fewContinuations, usualNoise = 30, 0.04
	// That is for usualNoiseSize items. It goes with n ^ -noiseFall up to the factor mostNoise, since large instances have many
	// basins even without noise.
	usualNoiseSize, noiseFall, mostNoise = 100, 1.5, 2
	// Each then takes at most one of so many parts of the epoch.
	leastParts, singleScaleParts = 6, 2.3
)

// The population.
const (
	// It has sizeFactor times the square root of its epoch's offspring, so that it converges as the epoch ends.
	sizeFactor, leastSize, mostSize = 1.5, 8, 256
	// One cost may fill this part of it, and one place more. Equal costs are common on coarse data, but may also be
	// copies under a symmetry that is not known.
	mostTiesDivisor = 6
	// The niches' first radius is radiusFactor * sqrt(size) times the distance between the initial answers, and at most
	// mostRadius times. A little under half keeps funnels apart and still lets each improve; a short epoch has no time for so many.
	radiusFactor, mostRadius = 0.1, 0.45
	// leastRadius keeps out the answers that are one swap from a better one.
	leastRadius = 2.5
	// The metric may spend this share of an epoch on its table, for which every worker waits, up to this size.
	weighingShare, largestWeighed = 1.0 / 50, 800
	// A second parent is the nearest of so many, because the offspring of distant parents are no better than random.
	mateCandidates = 2
)

// Rewards, which are about 1 for a new best answer.
const (
	rewardSmoothing = 0.7 // see bandit.Bandit
	// An offspring's merit is exp(-meritFall * (cost - best) / (median - best)). It is at most mostMerit, so that one lucky
	// record does not sway the bandits, and unrankedMerit while there is no median.
	meritFall, mostMerit, unrankedMerit = 1.5, 2, 0.3
	// This share of the merit of an elite that an offspring replaces earns nothing again.
	replacedMerit = 0.7
	// Of k constructed answers the best mostRanked are rewarded, the one of rank r by (1 - 1/m)^r. About the best m decide,
	// where m = decidingFactor * sqrt(k), from leastDeciding to mostDeciding.
	mostRanked, decidingFactor, leastDeciding, mostDeciding = 40, 0.7, 5, 13
)

// The lengths of tasks.
const (
	// A construction takes from 1/constructionRange to constructionRange times its even share of the work. Its least
	// length need not pass enoughSteps of a continuation, beyond which more of them may be better than longer ones.
	constructionRange, enoughSteps = 2, 250
	// A construction takes at most this share of the work that is left, but keeps leastShortening of its length, because
	// a shorter continuation decides nothing.
	constructionOfRest, leastShortening = 0.5, 0.15
	// An offspring takes at most these shares of its epoch and of the work that is left.
	offspringOfEpoch, offspringOfRest = 1.0 / 25, 1.0 / 8
	// Annealing is hurried so that it takes at most so many times the work that was expected.
	mostOverrun = 2
)

// The side search. Odds are its work for each unit of the memetic search's.
const (
	// A trial of tabu search has tabuTrial * n^4 steps for each item, and at least leastTabuTrial.
	tabuTrial, leastTabuTrial = 1.0 / 15000, 30
	// A trial of tempering proposes temperingTrial * n^4 pairs of locations, and has at least the work leastTemperingTrial.
	temperingTrial, leastTemperingTrial = 1.0 / 600, 1e5
	// The odds of one that is ahead of the memetic search, and of one that does not keep up.
	leadingOdds, trailingOdds = 6, 0.025
	// A task takes at most this share of the work that is left.
	sideOfRest = 0.5
)

// sideTuning is what differs between the side searches.
type sideTuning struct {
	tolerance, keepingUpOdds float64 // see sideOdds
	// The search begins once the run has spent as much as its trial, if the whole run would hold so many trials.
	leastTrials float64
	// A task takes taskGrowth times the search's work so far, but from firstTask to longestTask trials.
	taskGrowth, firstTask, longestTask float64
}

var (
	// The continuations' own polish is as good as a short tabu search, so those serve only to agree.
	timedTabu    = sideTuning{tolerance: 0.01, keepingUpOdds: 1, leastTrials: 100, taskGrowth: 0.15, firstTask: 0.25, longestTask: 200}
	budgetedTabu = sideTuning{tolerance: 0.01, keepingUpOdds: 1, leastTrials: 8, taskGrowth: 0.15, firstTask: 0.25, longestTask: 200}
	// A ladder that starts afresh needs a long task, or all would agree on the widest funnel.
	timedTempering    = sideTuning{tolerance: 0.25, keepingUpOdds: 5, leastTrials: 10, taskGrowth: 0.05, firstTask: 0.3, longestTask: 3}
	budgetedTempering = sideTuning{tolerance: 0.3, keepingUpOdds: 2, leastTrials: 20, taskGrowth: 0.15, firstTask: 30, longestTask: 1000}
)

// Local search after an operator. Its length is in tabu steps for each item.
const (
	// shortTenure suits a tabu search that is to stay near its start.
	shortTenure = 3
	// A sprint's tenure is that of robust tabu search over sprintDivisor. leastTenure is best without structure, at any size.
	sprintDivisor, leastTenure = 24, 5
	// briefPolish follows annealing, which has done the work, and a continuation's polish takes polishShare of its work.
	briefPolish, polishShare = 0.3, 0.1
	// An answer that beats the population's median gets so many times its polish again, unless that was longPolish already.
	secondPolish, longPolish = 3, 30
	// Where annealing stands in for tabu search, it cools between these temperatures, in uphill swaps. It proposes so many
	// swaps for each tick of tabu search on two classes, and for each n^2 of length on sparse data from annealsFrom items.
	polishHot, polishCold                           = 0.15, 0.075
	twoClassProposals, sparseProposals, annealsFrom = 3, 15, 200
)

// Continuations. A convexity of 1 just cancels the objective's concavity.
const (
	// float32 resolves no less than leastConvexity, and the first choices come a little above mostConvexity.
	leastConvexity, mostConvexity = 2e-5, 0.5
	// The finest choices that matter are worth so many uphill swaps. usualOffset serves the operators that do not tune theirs.
	finestUphills, usualOffset = 10, 6
	// A continuation begins at the convexity startConvexity - startSlope * finest.
	startConvexity, startSlope = 0.85, 0.7
	// The unit of its noise is max(finest, leastFinest) ^ noiseExponent.
	leastFinest, noiseExponent = 0.001, -0.4
)
