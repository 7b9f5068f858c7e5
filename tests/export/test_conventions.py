"""Each tool's own spellings, as its documents and samples give them."""

import pytest

from talkmotion.rigs.names import match_targets
from talkmotion.rigs.nodes import Nodes
from talkmotion.rigs.viseme_names import match_visemes

SHAPES = {
    "MetaHuman": {
        "mouthFunnel": "m__mouth_funnel_UL m__mouth_funnel_DR",
        "mouthPucker": "m__mouth_lipsPurse_UL m__mouth_lipsPurse_DL",
        "mouthSmileLeft": "m__mouth_cornerPull_left",
        "eyeLookInRight": "m__eye_lookLeft_R",
    },
    "Genesis 9": {
        "mouthClose": "facs_bs_MouthCloseLowerLeft facs_bs_MouthCloseUpperRight",
        "mouthPressLeft": "facs_bs_MouthPressLowerLeft facs_bs_MouthPressUpperLeft",
    },
    "Unified Expressions": {
        "mouthClose": "MouthClosed",
        "mouthFunnel": "LipFunnel",
        "mouthPucker": "LipPuckerUpperLeft LipPuckerLowerRight",
        "mouthRollLower": "LipSuckLower",
    },
    "SRanipal": {
        "jawOpen": "Jaw_Open",
        "mouthFunnel": "Mouth_Upper_Overturn Mouth_Lower_Overturn",
        "mouthPucker": "Mouth_Pout",
        "mouthUpperUpLeft": "Mouth_Upper_UpLeft",
        "eyeBlinkRight": "Eye_Right_Blink",
    },
    "Meta": {
        "jawOpen": "jawDrop",
        "mouthClose": "lipsToward",
        "mouthFunnel": "lipFunneler_LB lipFunneler_RT",
        "mouthPucker": "lipPucker_L lipPucker_R",
        "mouthRollUpper": "lipSuck_LT lipSuck_RT",
        "eyeBlinkLeft": "eyesClosed_L",
    },
    "VALID": {"mouthSmileLeft": "h.LsmileClose_h", "mouthSmileRight": "h.RsmileClose_h"},
}


@pytest.mark.parametrize("tool", SHAPES)
def test_each_weight_finds_its_own_targets_and_no_others(tool):
    names = " ".join(SHAPES[tool].values()).split()
    found = match_targets(names, SHAPES[tool])
    assert {shape: " ".join(names[at] for at in own) for shape, own in found.items()} == SHAPES[
        tool
    ]


def visemes_of(text):
    names = text.split()
    return {viseme: names[min(own)] for viseme, own in match_visemes(names).items()}


def test_microsofts_visemes_give_all_fifteen():
    found = visemes_of(
        "sil_00 ae_ax_ah_01 aa_02 ao_03 ey_eh_uh_04 er_05 y_iy_ih_ix_06 w_uw_07 ow_08 aw_09 oy_10 "
        "ay_11 h_12 r_13 l_14 s_z_15 sh_ch_jh_zh_16 th_dh_17 f_v_18 d_t_n_19 k_g_ng_20 p_b_m_21"
    )
    assert len(set(found.values())) == 15
    assert [found[name] for name in ("PP", "FF", "U")] == ["p_b_m_21", "f_v_18", "w_uw_07"]


def test_ch_is_a_vowel_in_mmds_english_names_alone():
    assert visemes_of("Ah Ch U E Oh Blink")["I"] == "Ch"
    assert visemes_of("aa ch ou E oh ih PP")["CH"] == "ch"


def test_a_long_chain_of_nodes_is_placed():
    nodes = [{"translation": [0, 1, 0], "children": [n + 1]} for n in range(3000)] + [{}]
    chain = Nodes({"nodes": nodes})
    assert [chain.world(n)[1, 3] for n in range(3000)] == list(range(1, 3001))
    assert chain.topmost(list(range(5, 3000))) == [5]
