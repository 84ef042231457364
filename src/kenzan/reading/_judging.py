"""The verdict on one step. It holds if a plausible reading does; it is refuted if all fail."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from kenzan.prove._relations import counted
from kenzan.reading import _accusation as accusation
from kenzan.reading._accusation import Mend
from kenzan.reading._choices import Choices, readings
from kenzan.reading._clock import OutOfTimeError, within
from kenzan.reading._context import DECLARED
from kenzan.reading._cues import Cue
from kenzan.reading._evidence import ask_engine, cited, decided, qualified, refuted
from kenzan.reading._meaning import meant
from kenzan.reading._model import COMPARISONS, Rule, Setting
from kenzan.reading._printer import latex, plain
from kenzan.reading._results import CheckedStep, StepVerdict
from kenzan.reading._rules import MeantFacts, conditions_of, is_special_case, rule_sets, rules_of
from kenzan.reading._screen import Look
from kenzan.reading._shapes import involves_arrays
from kenzan.reading._steps import Step
from kenzan.reading._tree import EMPTY, ZERO, Node, has, make, walk
from kenzan.reading._trials import Trial
from kenzan.reading._unknowns import UnsupportedError
from kenzan.verdicts import Verdict

_MOST_RULE_SETS = 20
_RULE_SETS_OF_OTHER_READINGS = 3
_RULE_SETS_OF_AN_EQUATION = 6
_MOST_SEARCHES = 3
_ROUNDED = 1.0001
_TRUNCATED = 1.999  # cutting digits off moves a decimal twice as far as rounding it
_SOMETIMES = "it holds only for some values of its symbols"
_ASSUME = "state the relation or the domain in a comment, such as `kenzan: assume q = 1 - p`"
_IDENTITY = "if it is meant for all values, put the comment `kenzan: identity` before it"


class _SettledError(Exception):
    """Ends the search with the step's verdict."""

    def __init__(self, entry: CheckedStep) -> None:
        self.entry = entry


def judge_step(step: Step, seconds: float) -> CheckedStep:
    """Judge within a limit on processor time. The last third of it is for finding a repair."""
    judge = _Judge(step, seconds)
    try:
        with within(seconds):
            return judge.verdict()
    except _SettledError as settled:
        return settled.entry
    except OutOfTimeError:
        reason = f"the time limit of {seconds:g} s passed"
    except (MemoryError, RecursionError):
        reason = "it is too large to judge"
    return judge.so_far or replace(step.entry, evidence=reason, hint="raise --time-limit")


class _Judge:
    def __init__(self, step: Step, seconds: float) -> None:
        self._step, self._seconds = step, seconds
        self._conditions = conditions_of(step)
        self._failures: list[Trial] = []
        self._formal_failures: list[Trial] = []
        self._meant_facts: MeantFacts = {}
        self._rules: list[Rule] = []
        self._obstacle = self._spared = ""
        self._holds_for_numbers = False
        self.so_far: CheckedStep | None = None
        """The verdict to give if time runs out."""

    def _undecided(self, reason: str, hint: str = "") -> CheckedStep:
        return replace(self._step.entry, evidence=reason, hint=hint)

    def verdict(self) -> CheckedStep:
        step = self._step
        everything = list(readings(lambda choices: meant(step.sides, step.symbols, choices)))
        if step.relation in COMPARISONS:
            return self._inequality(*everything[0])
        for place, (choices, written) in enumerate(everything):
            sides = _without_antiderivative(written)
            rules = rules_of(step, choices, self._meant_facts)
            self._rules = self._rules if place else rules
            most = _RULE_SETS_OF_OTHER_READINGS if place else _MOST_RULE_SETS
            if step.entry.step == 1 and not any(
                has(side, *accusation.OPERATIONS) for side in sides
            ):
                most = min(most, _RULE_SETS_OF_AN_EQUATION)
            for chosen in islice(rule_sets(rules, sides), most):
                self._try(choices, sides, chosen, is_likeliest=not place)
        return self._after_failing()

    def _try(
        self, choices: Choices, sides: tuple[Node, ...], rules: tuple[Rule, ...], is_likeliest: bool
    ) -> None:
        """Settle the step if it holds in this reading with these rules, or note how it fails."""
        is_first = is_likeliest and not rules
        settings = self._settings(sides, rules)
        for setting in settings:
            try:
                trial = self._trial(choices, sides, setting)
            except UnsupportedError as error:
                if is_first and not setting.is_formal:
                    self._obstacle = self._obstacle or str(error)
                continue
            is_of_size_one = bool(settings[0].arrays) and not setting.arrays
            self._weigh(trial, is_of_size_one)
            look = trial.screen.look
            if look is Look.BLANK and is_first and not setting.is_formal:
                self._obstacle = self._obstacle or "no point was found at which it has a value"
            is_failure = look is Look.DIFFERS or (look is Look.VARIES and self._is_for_all)
            is_sound = trial.model.used == set(rules) and all(map(_may_accuse, rules))
            if is_failure and is_likeliest and is_sound and not is_of_size_one:
                if setting.is_formal:
                    self._formal_failures.append(trial)
                elif setting.arrays != "general":
                    self._failures.append(trial)

    def _weigh(self, trial: Trial, is_of_size_one: bool) -> None:
        look, rounding = trial.screen.look, trial.rounding
        if look is Look.AGREES and is_of_size_one:
            self._holds_for_numbers = True
        elif look is Look.AGREES or (rounding is not None and rounding <= _ROUNDED):
            self._holds(trial)
        elif rounding is not None and rounding <= _TRUNCATED:
            self._spared = self._spared or "its last digit is cut off, not rounded"
        elif look is Look.VARIES:
            self._spared = self._spared or _SOMETIMES

    @property
    def _is_for_all(self) -> bool:
        return self._step.is_asserted or Cue.EVERYWHERE in self._step.cues

    def _settings(self, sides: tuple[Node, ...], rules: tuple[Rule, ...]) -> list[Setting]:
        trees = [*sides, *(rule.right for rule in rules)]
        if involves_arrays(trees, self._step.symbols):
            return [Setting(rules, arrays=kind) for kind in ("general", "symmetric", "")]
        is_shared = sum(bool(accusation.open_ended(tree)) for tree in trees) > 1
        return [*[Setting(rules, is_formal=True)] * is_shared, Setting(rules)]

    def _trial(self, choices: Choices, sides: tuple[Node, ...], setting: Setting) -> Trial:
        """In the first model that shows a failure, if one does."""
        try:
            trial = Trial(self._step, choices, sides, self._conditions, setting)
        except UnsupportedError as error:
            if "singular" not in str(error):
                raise
            trial = Trial(self._step, choices, sides, self._conditions, replace(setting, variant=2))
        if trial.screen.look is Look.BLANK and trial.model.stated:
            trial = replace(trial, conditions=conditions_of(self._step, only_near=True))
        if trial.screen.look is Look.AGREES and trial.is_sized:
            other = trial.varied(variant=trial.setting.variant ^ 1)
            return trial if other.screen.look is Look.AGREES else other
        return trial

    def _holds(self, trial: Trial) -> None:
        used = trial.model.used
        if any(not rule.is_definition for rule in used) and _is_degenerate(trial):
            return
        if trial.choices.is_remote:
            self._spared = f"it holds under an unlikely reading: {_flipped(trial)[0]}"
        elif stale := [rule for rule in used if not _is_reliable(rule) or _is_left_in(rule, trial)]:
            self._spared = f"it holds by {cited(stale[0])}, which may not apply here"
        elif trial.screen.look is not Look.AGREES:
            evidence = "true to the printed digits"
            raise _SettledError(decided(trial, StepVerdict.CONFIRMED, evidence, []))
        else:
            self._prove(trial)

    def _prove(self, trial: Trial) -> None:
        assumed = trial.domain(positive=trial.needs_signs)[1]
        evidence = qualified(trial, f"true at {counted(trial.screen.count, 'sampled point')}")
        self.so_far = decided(trial, StepVerdict.CONFIRMED, evidence, assumed)
        # Signs are assumed only if they are needed, and never for what is asserted outright.
        is_tried_bare = self._is_for_all or (not trial.is_sized and len(trial.screen.symbols) <= 3)
        for positive in (
            (False, True) if trial.needs_signs and is_tried_bare else (trial.needs_signs,)
        ):
            try:
                with within(self._seconds / 3):
                    judgement = ask_engine(trial, positive)
            except OutOfTimeError:
                raise _SettledError(self.so_far) from None
            assumed = trial.domain(positive=positive)[1]
            if judgement.verdict.holds:
                is_general = not (trial.is_sized or trial.model.has_stand_ins)
                verdict = StepVerdict(judgement.verdict) if is_general else StepVerdict.CONFIRMED
                evidence = qualified(trial, judgement.evidence)
                provisos = [*assumed, *(each.text for each in judgement.provided)]
                raise _SettledError(decided(trial, verdict, evidence, provisos))
            if judgement.verdict is Verdict.REFUTED and self._is_for_all:
                raise _SettledError(refuted(trial, judgement, None))
        self.so_far = None
        self._spared = _SOMETIMES
        if judgement.verdict is Verdict.UNDECIDED:
            self._spared = judgement.evidence

    def _inequality(self, choices: Choices, sides: tuple[Node, ...]) -> CheckedStep:
        try:
            trial = Trial(self._step, choices, sides, self._conditions, Setting())
        except UnsupportedError as error:
            return self._undecided(str(error))
        if (
            involves_arrays(sides, self._step.symbols)
            or trial.model.has_stand_ins
            or trial.is_sized
        ):
            return self._undecided("inequalities of sums, integrals and matrices are not judged")
        judgement = ask_engine(trial, False, COMPARISONS[self._step.relation])
        if judgement.verdict is Verdict.PROVED:
            assumed = trial.domain(positive=False)[1]
            return decided(trial, StepVerdict.PROVED, judgement.evidence, [*assumed])
        if self._step.is_asserted and judgement.verdict is Verdict.REFUTED:
            return refuted(trial, judgement, None)
        return self._undecided("the inequality does not follow from the stated domain", _ASSUME)

    def _after_failing(self) -> CheckedStep:
        step = self._step
        if self._spared and not (self._is_for_all and self._spared == _SOMETIMES):
            return self._undecided(self._spared, _ASSUME)
        if self._obstacle or not self._failures:
            self._failures = self._formal_failures
        if not self._failures:
            return self._undecided(self._obstacle or "no reading of it has a value")
        if excuse := self._excuse():
            return self._undecided(excuse)
        # A counterexample should obey as many of the document's definitions as it can.
        failures = sorted(self._failures, key=_distance)
        for trial in failures:
            if self._is_plain_error(trial):
                return self._accuse(trial, None)
        for trial in failures[:_MOST_SEARCHES]:
            for mend in islice(self._mends(trial, every_kind=False), 8):
                if accusation.is_slip(trial, mend):
                    return self._accuse(trial, mend)
        first = self._failures[0]
        if self._obstacle:
            return self._undecided(self._obstacle)
        if self._holds_for_numbers:
            hint = "if some are numbers, say so in a comment, such as `kenzan: variable A`"
            return self._undecided("it would hold if its matrices were numbers", hint)
        if first.sides[0].kind == "call" and step.entry.step == 1:
            return replace(step.entry, verdict=StepVerdict.DEFINITION, evidence="it is a naming")
        if not accusation.is_stated_as_true(first):
            return self._undecided("it is no identity, and is taken as an equation", _IDENTITY)
        unshared = sorted(s.name for s in first.unshared if "@" not in s.name)[:4]
        about = f" for {', '.join(unshared)}" if unshared else " among its symbols"
        hint = (
            f"state it in a comment: `kenzan: assume {unshared[0]} = ...`" if unshared else _ASSUME
        )
        return self._undecided(f"it needs a relation{about} that was not found", hint)

    def _excuse(self) -> str:
        step, first = self._step, self._failures[0]
        if step.relation == r"\approx":
            return "it is an approximation"
        if step.is_asserted:
            return ""
        if Cue.UNTRUE in step.cues:
            return "the text does not present it as exactly true"
        if accusation.may_be_complex(first.sides) or accusation.holds_with_units(first):
            return "i may be the imaginary unit, or I an identity matrix"
        if "±" in first.model.lengths:
            return "its ± signs may not be meant to match"
        if accusation.is_change_of_unit(first):
            return "it may change units"
        if any(map(accusation.holds_if_normalised, self._failures[:_MOST_SEARCHES])):
            return "it holds if some of its symbols sum to one, or to zero"
        if any(
            accusation.holds_unconditionally(trial) for trial in self._failures[:_MOST_SEARCHES]
        ):
            return "it holds for positive values, and an earlier condition may not apply here"
        return step.doubt

    def _is_plain_error(self, trial: Trial) -> bool:
        if trial.setting.is_formal:
            return False
        if self._step.is_asserted:
            is_known = not any(has(side, "call", "opaque", "expectation") for side in trial.sides)
            return is_known and not trial.model.has_stand_ins
        if accusation.is_arithmetic(trial):
            return True
        is_stated = accusation.is_stated_as_true(trial)
        return is_stated and accusation.is_self_contained(trial, self._rules)

    def _mends(self, trial: Trial, *, every_kind: bool) -> Iterator[Mend]:
        if all(has(side, "integral") for side in trial.sides) and not trial.setting.is_formal:
            with suppress(UnsupportedError):  # far quicker than carrying out each edited integral
                yield from accusation.mends(trial.varied(is_formal=True), every_kind=every_kind)
        yield from accusation.mends(trial, every_kind=every_kind)

    def _accuse(self, trial: Trial, mend: Mend | None) -> CheckedStep:
        judgement = ask_engine(trial, not self._is_for_all)
        if judgement.verdict is not Verdict.REFUTED:
            return self._undecided("it fails, but no counterexample was certified")
        self.so_far = refuted(trial, judgement, mend)
        if mend is None and (mend := next(self._mends(trial, every_kind=True), None)):
            return refuted(trial, judgement, mend)
        return self.so_far


def _is_degenerate(trial: Trial) -> bool:
    """Whether relations were solved by making a symbol vanish, which no author means."""
    is_meant = any(
        ZERO in (rule.left, rule.right) and has(rule.left, "expectation")
        for rule in trial.model.used
    )
    return not is_meant and any(
        value == 0 and not trial.model.unknowns.applications[s].arguments
        for s, value in trial.model.solved.items()
    )


def _is_left_in(rule: Rule, trial: Trial) -> bool:
    """A special value that was really meant would have been put in on at least one side."""
    is_everywhere = all(rule.left in walk(side) for side in trial.sides)
    return is_special_case(rule) and is_everywhere and rule.fact.line != DECLARED


def _is_reliable(rule: Rule) -> bool:
    fact = rule.fact
    is_lasting = not is_special_case(rule) or fact.is_near or (fact.is_firm and fact.is_sole)
    return fact.is_current and (is_lasting or fact.line == DECLARED)


def _may_accuse(rule: Rule) -> bool:
    """A relation among unknown terms is solved for one of them, which is too loose a use of it."""
    is_plain = not any(
        has(side, "call", "opaque", "expectation") for side in (rule.left, rule.right)
    )
    is_named = rule.is_definition or rule.left.kind == "expectation"
    return _is_reliable(rule) and (is_named or is_plain)


def _flipped(trial: Trial) -> list[str]:
    return [plain(f"whether {q.text}") for q in sorted(trial.choices.flipped) if q.is_remote]


def _distance(trial: Trial) -> tuple[int, int]:
    return len(trial.unshared), len(trial.setting.rules)


def _without_antiderivative(sides: tuple[Node, ...]) -> tuple[Node, ...]:
    """`∫ f dx = F + C` as `f = (F + C)'`."""
    left, right = sides
    if (
        left.kind == "integral"
        and left.args[1] == left.args[2] == EMPTY
        and not has(right, "integral")
    ):
        variable, *_, body = left.args
        if latex(variable) in map(latex, _atoms(right)):
            return body, make("derivative", right, variable)
    return sides


def _atoms(node: Node) -> Iterator[Node]:
    if node.kind == "atom":
        yield node
    else:
        for part in node.args:
            yield from _atoms(part)
