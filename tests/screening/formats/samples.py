"""Made-up recordings, written in the layout of each format."""

import gzip
import io
import json
import struct
import zipfile
from xml.sax.saxutils import escape

import edfio
import numpy as np
import openpyxl
import scipy.io


def series(count=400, *, seed=1, mean=880):
    random = np.random.default_rng(seed)
    beats = np.arange(count)
    return np.round(mean + 70 * np.sin(beats / 9) + 35 * np.sin(beats * 1.4) + random.normal(0, 18, count)).astype(int)


RR = series()
ENDS = np.cumsum(RR) / 1000


def ecg(rate, seconds=20):
    times = np.arange(round(rate * seconds)) / rate
    since = times - ENDS[np.abs(times[:, None] - ENDS[: seconds * 2]).argmin(axis=1)]
    noise = np.random.default_rng(2).normal(0, 0.005, len(times))
    return (np.exp(-((since / 0.015) ** 2)) + 0.25 * np.exp(-(((since - 0.25) / 0.05) ** 2)) - 0.1 + noise).round(4)


def breath(rate, seconds=20):
    return np.sin(np.arange(round(rate * seconds)) / rate * 1.5).round(4)


def rows(*columns, separator=",", header=None):
    lines = [separator.join(map(str, row)) for row in zip(*columns, strict=True)]
    return "\n".join(lines if header is None else [header, *lines]) + "\n"


def commas(values):
    return [f"{value:.10g}".replace(".", ",") for value in values]


def stamps(seconds, start="2024-03-01T23:58:00"):
    return np.datetime64(start) + np.round(np.asarray(seconds) * 1000).astype("timedelta64[ms]")


def hrm(values=RR, *, interval=238, length="00:05:50.0"):
    params = f"[Params]\nVersion=106\nDate=20240301\nStartTime=09:30:00.0\nLength={length}\nInterval={interval}\n"
    return f"{params}\n[IntTimes]\n00:03:05.0\t84\t52\n\n[HRData]\n{rows(values)}"


def sdf(values=RR):
    return f"[HEADER]\nNOTES=\nSTARTTIME=01.03.2024 09:30.00\n[POINTS]\n[CUSTOM1]\n{rows(values)}"


def rrg(values=RR, *, count=None, second_line="250\n"):
    return f"Иванов И. лёжа 01.03.2024 9:30:00 {count or len(values)}\n{second_line}{rows(np.asarray(values) / 1000)}"


def empatica(kept=slice(None)):
    return rows((ENDS + 100).round(3)[kept], RR[kept] / 1000, header="1709285400.000000, IBI")


def opensignals(kept=slice(None)):
    device = {
        "sensor": ["RAW", "ECGBIT", "PZT"],
        "label": ["A2", "A3", "A4"],
        "column": ["nSeq", "I1", "A2", "A3", "A4"],
        "sampling rate": 100,
        "date": "2024-3-1",
        "time": "9:30:0.5",
    }
    counts = [(512 + 200 * wave).astype(int) for wave in (ecg(100) * 0, ecg(100), breath(100))]
    columns = [column[kept] for column in (np.arange(2000) % 16, np.zeros(2000, int), *counts, np.full(2000, ""))]
    header = f"# OpenSignals Text File Format\n# {json.dumps({'00:00': device})}\n# EndOfHeader"
    return rows(*columns, separator="\t", header=header)


def labchart(*, title="ECG", step="0.005"):
    header = f"Interval=\t{step} s\nExcelDateTime=\t4.535239584e+004\t3/1/2024\nDateFormat=\t\n"
    header += f"ChannelTitle=\tFlow\t{title}\nRange=\t2 L/s\t10 mV"
    lines = rows(np.arange(2000) / 200, breath(200, 10), ecg(200, 10), separator="\t", header=header).split("\n")
    lines[5 + 400] += "\t#* supine "
    return "\n".join(lines)


def edf(labels=("ECG0", "Resp"), *, marks=(), bdf=False):
    file_class, signal_class = (edfio.Bdf, edfio.BdfSignal) if bdf else (edfio.Edf, edfio.EdfSignal)
    signals = [
        signal_class(breath(25), 25, label=label)
        if label == "Resp"
        else signal_class(ecg(250), 250, label=label, physical_dimension="mV")
        for label in labels
    ]
    return file_class(signals, annotations=[edfio.EdfAnnotation(*mark) for mark in marks]).to_bytes()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append([cell.item() if hasattr(cell, "item") else cell for cell in row])
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods(**sheets):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        if hasattr(value, "isoformat"):
            return f'<table:table-cell office:value-type="date" office:date-value="{value.isoformat()}"/>'
        return "<table:table-cell" + ("/>" if value is None else f' office:value-type="float" office:value="{value}"/>')

    tables = ""
    for name, cells in sheets.items():
        lines = "".join(f"<table:table-row>{''.join(map(cell, row or [None]))}</table:table-row>" for row in cells)
        tables += f'<table:table table:name="{name}">{lines}</table:table>'
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
    }
    return zipped(parts, zipfile.ZIP_STORED)


def xls(**sheets):
    """Excel 97: BIFF8 records in a compound file of 512-byte sectors."""

    def record(kind, content=b""):
        return struct.pack("<HH", kind, len(content)) + content

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, 0)
        if isinstance(value, str):
            return record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        return b"" if value is None else record(0x203, place + struct.pack("<d", value))

    def opening(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def listing(offsets):
        entries = (
            record(0x85, struct.pack("<IHBB", offset, 0, len(name), 1) + name.encode("utf-16-le"))
            for name, offset in zip(sheets, offsets, strict=False)
        )
        return opening(5) + record(0x42, struct.pack("<H", 1200)) + b"".join(entries) + record(0x0A)

    def entry(name, kind, child, start, size):
        named = struct.pack("<64sHBB", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1)
        return named + struct.pack("<iii36xiQ", -1, -1, child, start, size)

    bodies = [
        opening(0x10)
        + b"".join(cell(r, c, value) for r, row in enumerate(cells) for c, value in enumerate(row))
        + record(0x0A)
        for cells in sheets.values()
    ]
    book = listing(np.cumsum([len(listing([0] * len(sheets))), *map(len, bodies)])) + b"".join(bodies)
    count = max(8, -(-len(book) // 512))
    fat_count = count // 126 + 1
    chains = [*range(1, count), -2, -2, *[-3] * fat_count]
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 0, count * 512)
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H6x", 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack(
        f"<{9 + fat_count}i", 0, fat_count, count, 0, 4096, -2, 0, -2, 0, *range(count + 1, len(chains))
    )
    fat = struct.pack(f"<{len(chains)}i", *chains).ljust(512 * fat_count, b"\xff")
    return header.ljust(512, b"\xff") + book.ljust(count * 512, b"\0") + directory.ljust(512, b"\0") + fat


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w", compression) as archive:
        for name, inside in files.items():
            archive.writestr(zipfile.ZipInfo(name), inside, compression)
    return content.getvalue()


def gzipped(content):
    return gzip.compress(content.encode() if isinstance(content, str) else content, mtime=0)


def mat(**variables):
    scipy.io.savemat(content := io.BytesIO(), variables, do_compression=True)
    return content.getvalue()


def sml(values=RR):
    header = "<Header><DateTime>2024-03-01T09:30:00</DateTime></Header>"
    beats = f"<R-R>\n<Data>{' '.join(map(str, values))}</Data>\n</R-R>" if len(values) else ""
    return f'<?xml version="1.0"?>\n<sml xmlns="http://www.suunto.com/schemas/sml">\n<DeviceLog>{header}{beats}</DeviceLog></sml>'


def brainvision(*, stem="r1", coding="INT_16", orientation="MULTIPLEXED", markers=()):
    """The three files by name: an EEG channel, the respiration and an ECG at 250 Hz, in steps of 0.5 µV."""
    counts = np.array([breath(250) * 0, breath(250), ecg(250)]) * 2000
    counts = counts.round().astype({"INT_16": "<i2", "IEEE_FLOAT_32": "<f4"}[coding])
    header = (
        f"Brain Vision Data Exchange Header File Version 1.0\n; simulated\n\n[Common Infos]\nCodepage=UTF-8\n"
        f"DataFile=r1.eeg\nMarkerFile=r1.vmrk\nDataFormat=BINARY\nDataOrientation={orientation}\n"
        f"NumberOfChannels=3\nSamplingInterval=4000\n\n[Binary Infos]\nBinaryFormat={coding}\n\n"
        "[Channel Infos]\nCh1=I1,,0.5,µV\nCh2=Resp,,0.5\nCh3=ЭКГ\\1 грудь,,0.5,µV\n\n[Comment]\n1 I1 1 0.5 µV 10 1000\n"
    )
    entries = ["New Segment,,1,1,0,20240301093000000000", *markers]
    marked = "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
    marked += "".join(f"Mk{number}={entry}\n" for number, entry in enumerate(entries, 1))
    data = (counts.T if orientation == "MULTIPLEXED" else counts).tobytes()
    return {f"{stem}.vhdr": header.encode(), f"{stem}.eeg": data, f"{stem}.vmrk": marked.encode()}


def fit(*parts, zero_s=1_000_000_000):
    """Each part is a list of intervals in ms, a record's time in seconds, or a timer event.

    An event is (seconds, 0 to start or 4 to stop).
    """
    body = struct.pack("<BBBHB3B", 0x40, 0, 0, 78, 1, 0, 10, 0x84)
    body += struct.pack("<BBBHB9B", 0x41, 0, 0, 21, 3, 253, 4, 0x86, 0, 1, 0, 1, 1, 0)
    body += struct.pack("<BBBHB3B", 0x42, 0, 0, 20, 1, 253, 4, 0x86)
    for part in parts:
        if isinstance(part, int):
            body += struct.pack("<BI", 2, zero_s + part)
        elif isinstance(part, tuple):
            body += struct.pack("<BIBB", 1, zero_s + part[0], 0, part[1])
        else:
            body += b"".join(struct.pack("<B5H", 0, *pair, *[65535] * 3) for pair in np.reshape(part, (-1, 2)))
    content = struct.pack("<BBHI4s", 12, 16, 2000, len(body), b".FIT") + body
    check = 0
    for byte in content:
        check ^= byte
        for _ in range(8):
            check = (check >> 1) ^ (0xA001 if check & 1 else 0)
    return content + struct.pack("<H", check)


def xdf(*streams):
    """Each stream is (name, type, nominal rate, timestamps, values), with a row of values for several channels."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    content = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (name, kind, rate, times, values) in enumerate(streams, 1):
        texts = isinstance(values[0], str)
        info = f"<info><name>{name}</name><type>{kind}</type><channel_count>{np.size(values[0])}</channel_count>"
        info += f"<nominal_srate>{rate}"
        info += f"</nominal_srate><channel_format>{'string' if texts else 'double64'}</channel_format></info>"
        packed = [bytes([1, len(v.encode())]) + v.encode() if texts else np.array(v, "<f8").tobytes() for v in values]
        samples = b"".join(struct.pack("<Bd", 8, time) + value for time, value in zip(times, packed, strict=True))
        content += chunk(2, struct.pack("<I", number) + info.encode())
        content += chunk(3, struct.pack("<IBI", number, 4, len(values)) + samples)
    return content


def acq(*, markers=(), journal=True, **channels):
    """AcqKnowledge 3 for Windows, uncompressed, at 250 Hz, with 16-bit counts of a microvolt."""
    content = struct.pack("<hiihhhd", 0, 38, 1894, len(channels), 0, 0, 4.0).ljust(1894, b"\0")
    for place, (name, samples) in enumerate(channels.items()):
        header = struct.pack("<ih40s", 252, place, name.encode("cp1251")).ljust(68, b"\0")
        content += (header + struct.pack("<20siddh", b"mV", len(samples), 0.001, 0, place)).ljust(252, b"\0")
    content += struct.pack("<hh", 4, 0) + struct.pack("<hh", 2, 2) * len(channels)
    content += (np.column_stack(list(channels.values())) * 1000).round().astype("<i2").tobytes()
    items = b"".join(struct.pack("<ihhhh", at, 0, 0, 0, len(text)) + text.encode() + b"\0" for at, text in markers)
    content += struct.pack("<ii", len(items), len(markers)) + items
    return content + struct.pack("<4shi", b"\x44\x33\x22\x11", 0, 0)[: 10 if journal else 0]


def wfdb_record(folder, *, symbols=None):
    """A header, a signal file and beat annotations at 250 Hz. Returns the header's path."""
    folder.mkdir(exist_ok=True)
    signals = "".join(f"r1.dat 16 1000/mV 16 0 0 0 0 {name}\n" for name in ("MLII", "RESP"))
    (folder / "r1.hea").write_text(f"# simulated\nr1 2 250 5000\n{signals}", encoding="ascii")
    (folder / "r1.dat").write_bytes((np.column_stack([ecg(250), breath(250)]) * 1000).round().astype("<i2").tobytes())
    codes = [{"N": 1, "V": 5, "~": 14, "!": 31}[symbol] for symbol in symbols or "N" * 20]
    (folder / "r1.atr").write_bytes(b"".join(struct.pack("<H", code << 10 | 200) for code in codes) + b"\0\0")
    return folder / "r1.hea"
