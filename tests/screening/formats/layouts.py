"""One series, or something that is none, in a layout drawn at random: as programs export it and as people save it."""

from dataclasses import dataclass

import numpy as np

from screening.simulation.signals import simulate_ecg, simulate_ppg
from tests.screening.formats import samples

RR = samples.series(260, seed=3)
ENDS = np.cumsum(RR) / 1000
WORDS = {
    "en": {
        "rr": [
            "RR",
            "R-R interval",
            "IBI",
            "NN",
            "rr_ms",
            "RRI",
            "bbi",
            "RRinterval",
            "Artifact corrected RR",
            "value",
        ],
        "time": ["Time", "timestamp", "t", "Elapsed time"],
        "number": ["N", "Beat", "#", "index"],
        "rate": ["HR", "Heart rate", "bpm"],
        "others": ["SBP", "QT", "R_Peak_Quality", "Amplitude", "Temp", "PTT", "Resist"],
        "flag": ["Artifact", "Outlier", "flag"],
        "units": ["ms", "s", "bpm", "a.u."],
        "titles": ["Export of a simulated person", "Device: model 7", "Date: 01.03.2024 10:00", "Version 3.3.0"],
        "settings": ["Age", "Weight", "Header Length", "Gain", "Low cutoff", "Window", "Threshold", "Timeout"],
        "results": ["SDNN", "RMSSD", "pNN50", "LF", "HF"],
        "means": ["Mean RR", "AVNN", "RR", "meanNN", "IBI", "NN"],
        "who": ["Subject", "Name", "Participant"],
    },
    "ru": {
        "rr": ["RR", "R-R", "КИ", "Кардиоинтервал", "RR-интервал", "Интервал", "Длительность"],
        "time": ["Время", "t", "Время от начала"],
        "number": ["№", "Номер", "№ п/п"],
        "rate": ["ЧСС", "Пульс"],
        "others": ["САД", "QT", "Амплитуда", "Качество", "Температура"],
        "flag": ["Артефакт", "Флаг", "Выброс"],
        "units": ["мс", "с", "уд/мин", "ед"],
        "titles": ["Протокол обследования", "Прибор: модель 7", "Дата: 01.03.2024 10:00", "Обследуемый: Иванов И. И."],
        "settings": ["Возраст", "Вес", "Рост", "Усиление", "Фильтр", "Окно", "Порог", "Задержка"],
        "results": ["SDNN", "RMSSD", "АМо", "ИН", "LF"],
        "means": ["Средний RR", "RRNN", "КИ", "RR"],
        "who": ["ФИО", "Испытуемый"],
    },
    "de": {
        "rr": ["RR-Intervall", "RR-Intervalle", "RR", "IBI", "Wert"],
        "time": ["Zeit"],
        "number": ["Nr"],
        "rate": ["Herzfrequenz", "Puls"],
        "others": ["Blutdruck", "Güte", "QT"],
        "flag": ["Artefakt"],
        "units": ["ms", "s", "bpm", "au"],
        "titles": ["Messung", "Gerät: Modell 7", "Datum: 01.03.2024"],
        "settings": ["Alter", "Gewicht", "Größe", "Verstärkung", "Filter", "Fenster", "Schwelle", "Dauer"],
        "results": ["SDNN", "RMSSD", "LF", "HF"],
        "means": ["RR Mittelwert", "RR"],
        "who": ["Proband", "Name"],
    },
}
ENCODINGS = {"en": "cp1252", "ru": "cp1251", "de": "cp1252"}


@dataclass
class Layout:
    chance: np.random.Generator

    def __post_init__(self):
        self.language = self.one_of(list(WORDS))
        self.words = WORDS[self.language]

    def one_of(self, options):
        return options[self.chance.integers(len(options))]

    def word(self, kind):
        return self.one_of(self.words[kind])

    def happens(self, share):
        return self.chance.random() < share

    def intervals(self):
        """The file's ending and content."""
        ms, s, bpm, other = self.words["units"]
        in_seconds, count = self.happens(0.4), len(RR)
        name = self.word("rr").replace("_ms", "_s" if in_seconds else "_ms")
        columns = [(name, s if in_seconds else ms, RR / 1000 if in_seconds else RR)]
        if self.happens(0.4):
            columns.append((self.word("rate"), bpm, (60000 / RR).round().astype(int)))
        headed = self.happens(0.85)
        for name in self.chance.choice(self.words["others"], self.one_of([0, 0, 1, 2]) * headed, replace=False):
            size = {"QT": 390, "PTT": 280, "SBP": 120, "САД": 120, "Blutdruck": 120}.get(name, 0.7)
            columns.append((str(name), other, (size * self.chance.normal(1, 0.05, count)).round(2)))
        columns = [columns[place] for place in self.chance.permutation(len(columns))]
        if self.happens(0.25):
            columns.append((self.word("flag"), other, RR * 0))
        if self.happens(0.55):
            starts = (ENDS - RR / 1000).round(3)
            times = [(s, ENDS), (s, starts), (ms, np.cumsum(RR) + 1_709_280_000_000), (s, samples.stamps(ENDS))]
            columns.insert(0, (self.word("time"), *self.one_of(times)))
        if self.happens(0.3):
            columns.insert(0, (self.word("number"), other, np.arange(1, count + 1)))
        cells = self.table(columns, headed=headed, logged=len(columns) > 3 and self.happens(0.3))
        if self.happens(0.15):
            cells += [[], self.words["results"][:2], [45.5, 38.1]]
        return self.saved(cells)

    def results(self):
        count, (ms, _, bpm, other) = self.one_of([12, 60, 300, 700]), self.words["units"]
        means = self.chance.normal(850, self.one_of([40, 110]), count).round(self.one_of([0, 1]))
        days = np.arange(count) * 86400 + self.chance.integers(0, 3600, count)
        keys = [
            (self.word("time"), samples.stamps(days, "2024-01-01T07:00:00")),
            ("Date", [str(day)[:10] for day in samples.stamps(days, "2024-01-01T07:00:00")]),
            (self.word("time"), days + 1_704_092_400),
            (self.word("who"), [self.name() for _ in range(count)]),
            (self.word("who"), [f"P{number:03}" for number in range(count)]),
            (self.word("number"), np.arange(count) + 1),
        ]
        key = self.one_of(keys)
        indices = self.words["results"][: self.one_of([1, 2, 4] if key is keys[4] or key is keys[5] else [0, 1, 2, 4])]
        columns = [(key[0], other, key[1]), (self.word("means"), ms, means)]
        columns += [(name, ms, self.chance.uniform(20, 900 if "F" in name else 90, count).round(1)) for name in indices]
        if self.happens(0.5):
            columns.append((self.word("rate"), bpm, (60000 / means).round(1)))
        return self.saved(self.table(columns))

    def settings(self):
        sizes = [250, 500, 1000, 1000, 1024, 2000, 0.5, 50]
        cells = [[self.name(), self.one_of(sizes)] for _ in range(self.one_of([10, 40, 200]))]
        return self.saved(cells if self.happens(0.5) else [["Parameter", "Value"], *cells])

    def reactions(self):
        """Reaction times have the size of intervals."""
        times = (300 + self.chance.gamma(3, 90, 200)).round()
        columns = [("trial", "", np.arange(200) + 1), (self.one_of(["RT", "latency", "key_press"]), "ms", times)]
        return self.saved(self.table([*columns, ("side", "", self.chance.integers(1, 3, 200))]))

    def signal(self):
        """An ECG or a pulse wave in counts of the size of intervals, with nothing that names it."""
        is_ecg = self.happens(0.6)
        rate = self.one_of([100, 130, 250, 500] if is_ecg else [50, 64, 100])
        simulate = simulate_ecg if is_ecg else simulate_ppg
        wave = simulate(ENDS[:16], rate_hz=rate, noise=self.one_of([0.005, 0.03]), seed=rate).samples
        times = np.arange(len(wave)) / rate
        wave = self.one_of([1, -1]) * wave + is_ecg * self.one_of([0, 0.1, 0.4]) * np.sin(2 * np.pi * 50.02 * times + 1)
        counts = (self.one_of([512, 2048]) + 120 * wave).round().astype(int)
        columns = [(self.one_of(["value", "A0", "Ch1", "signal"]), "counts", counts)]
        if self.happens(0.3):
            columns.insert(0, (self.word("time"), self.words["units"][1], times.round(4)))
        elif self.happens(0.3):
            columns.insert(0, ("sample", "counts", np.arange(len(counts)) % 256))
        return self.saved(self.table(columns, headed=self.happens(0.5)), workbooks=False)

    def name(self):
        return "".join(self.chance.choice(list("bdklmnrst" + "aeiou" * 2), 7)).title()

    def table(self, columns, *, headed=True, logged=False):
        names, units, values = zip(*columns, strict=True)
        cells = [[self.word("titles")] for _ in range(self.one_of([0, 0, 1, 3]))]
        if self.happens(0.3):
            sizes = [5, 25, 70, 1000, 0.5]
            cells += [[name, self.one_of(sizes)] for name in self.words["settings"] * self.one_of([1, 1, 4])]
        if self.happens(0.15):
            cells += [[], self.words["results"][:3], [45.5, 38.1, 612]]
        if cells and (self.happens(0.6) or not headed):
            cells.append([])
        if headed:
            style = self.one_of(["bare", "bare", "brackets", "row"])
            cells.append([f"{n} ({u})" if style == "brackets" and u else n for n, u in zip(names, units, strict=True)])
            cells += [list(units)] * (style == "row")
            cells += [[0, "[log] sensor is ready now"]] * (12 * logged)
        plain = ([str(v) if isinstance(v, np.datetime64) else v for v in column] for column in values)
        return cells + [[getattr(v, "item", lambda v=v: v)() for v in row] for row in zip(*plain, strict=True)]

    def saved(self, cells, *, workbooks=True):
        if workbooks and self.happens(0.2):
            ending = self.one_of(["xlsx", "xls", "ods"])
            return ending, getattr(samples, ending)(Data=cells)
        separator = self.one_of([",", ";", ";", "\t", "\t", "|", "    "])
        mark = "," if separator != "," and self.happens(0.4) else "."
        width, end = max(map(len, cells)) * self.happens(0.3), separator * self.happens(0.15)
        texts = ([str(v).replace(".", mark) if isinstance(v, float) else str(v) for v in row] for row in cells)
        lines = (separator.join(row + [""] * (width - len(row))) + end for row in texts)
        content = self.one_of(["\n", "\r\n"]).join(lines) + "\n"
        content = content.encode(self.one_of(["utf-8", "utf-8", "utf-8-sig", "utf-16", ENCODINGS[self.language]]))
        if self.happens(0.1):
            return self.one_of([("gz", samples.gzipped(content)), ("zip", samples.zipped({"a.csv": content}))])
        return "txt", content
