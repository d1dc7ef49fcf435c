"""Miniatures of the published datasets' layouts, with their quirks."""

_TRUTH = "BallroomAnnotations/ballroomGroundTruth"
BALLROOM = {
    "BallroomData/Waltz/Media-1.wav": "",
    "BallroomData/Rumba-Misc/Albums-Fire-08.wav": "",
    "BallroomData/Rumba-American/Albums-Fire-09.FLAC": "",
    "BallroomData/Jive/Media-3.wav": "",
    "BallroomData/allBallroomFiles": "a list",
    f"{_TRUTH}/Media-1.bpm": "87\n",
    f"{_TRUTH}/Media-2.bpm": "90\n",
    f"{_TRUTH}/Albums-Fire-08.bpm": "100\n",
    f"{_TRUTH}/Albums-Fire-09.bpm": "101\n",
    "BallroomAnnotations-master/Media-1.beats": "0.5 1\n1.0 2\n1.5 3\n2.25 1\n",
}

SONGS = {
    f"Songs_Data_annotations_Results/{name}": content
    for name, content in {
        "Abba/Gold/20 sec/01-A, B & (C)!.wav": "",
        "Abba/Gold/20 sec/Fabien's annotations/01-A, B & (C)! beat.bpm": "101.5 ",
        "Abba/Gold/20 sec/Fabien's annotations/01-A, B & (C)! beat.lab": "1 2 3",
        "Abba/Gold/20 sec/01-A, B & (C)!.txt.alo.corr": "55",
        "Alan_Parsons_Project/Tales/20sec/02-Raven.wav": "",
        "Alan_Parsons_Project/Tales/20sec/Fabien's annotations/02-Raven-beat.bpm": "80 ",
        "greek/08 Kapoios  peftei....wav": "",
        "greek/Fabien's annotations/08 Kapoios  peftei... beat.bpm": "23 ",
        "Papakonstantinou/20 sec/15-AudioTrack 15.wav": "",
        "Papakonstantinou/20 sec/Fabien's annotations/15-AudioTrack 15 beat.bpm": "90 ",
        "Xatzidakis/20 sec/16-AudioTrack 15.wav": "",
        "Xatzidakis/20 sec/Fabien's annotations/15-AudioTrack 15 beat.bpm": "242 ",
    }.items()
}

GTZAN = {
    "genres_original/blues/blues.00000.au": "",
    "genres_original/jazz/jazz.00054.wav": "",
    "genres_original/reggae/reggae.00086.wav": "",
    "gtzan_tempo_beat-main/tempo/gtzan_blues_00000.bpm": "1.258700000000000045e+02\n",
    "gtzan_tempo_beat-main/tempo/gtzan_jazz_00054.bpm": "8.409999999999999432e+01\n",
    "gtzan_tempo_beat-main/beats/gtzan_blues_00000.beats": "0.1\t1\n0.6\t2\n",
    "gtzan_tempo_beat-main/beats/gtzan_jazz_00054.beats": "0.2\n0.9\n",
}

EDM_TR9 = {
    "edm_tr9_drm_id_001/120bpm_tr9_drm_id_001_0001.wav": "",
    "edm_tr9_drm_id_001/138bpm_tr9_drm_id_001_0158.mp3": "",
}

GIANTSTEPS = {
    "audio/1030011.LOFI.mp3": "",
    "audio/28952.LOFI.wav": "",
    "audio/3041381.LOFI.mp3": "",
    "splits/fold01.txt": "1030011.LOFI.mp3\n3041381.LOFI.mp3\n",
    "annotations/tempo/1030011.LOFI.bpm": "126",
    "annotations/tempo/28952.LOFI.bpm": "87",
    "annotations/tempo/3041381.LOFI.bpm": "120",
    "annotations/genre/1030011.LOFI.genre": "electronica",
    "annotations/giantsteps/28952.LOFI.bpm": "#@format: tempo\ttimestamp(float)\tbpm(float)\ntempo 0 87",
    "annotations/giantsteps/28952.LOFI.genre": "#@format: tag\ttimestamp(float)\ntag 0 drum-and-bass",
    "annotations_v2/tempo/1030011.LOFI.bpm": "127.0",
    "annotations_v2/tempo/28952.LOFI.bpm": "174.0",
    "annotations_v2/tempo/3041381.LOFI.bpm": "0.0",
    "annotations_v2/mirex/1030011.LOFI.mirex": "127.0\t0.0\t1.0",
    "annotations_v2/mirex/28952.LOFI.mirex": "87.0\t174.0\t0.25",
    "annotations_v2/mirex/3041381.LOFI.mirex": "0.0\t0.0\t0.0",
}
