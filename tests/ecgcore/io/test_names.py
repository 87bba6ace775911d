import pytest

from ecgcore.io.names import names_ecg, standard_unit

LEADS = """
    I; II; iii; aVR; AVF; V; V1; v6; V4R; vx; MLII; MLIII; ML2; MCL1; MV2; CM5; CC5; D3; DII;
    ECG; ECG1; ECG 2; EKG; ecg_raw; ECG II; EEG ECG; ECG EKG-REF; Lead I; lead_aVL; LeadII; A-I;
    E-S; Ableitung II; Dérivation 1; LA-RA; Dev_ECG_LL-RA_24BIT_CAL; chest_ecg; mod.V1; II+;
    -aVR; ЭКГ; ECG(V5); V1-V2; ECG thorax; ecg_ii; ecgData; CS12; V1-Ref; I_filtered
"""
OTHERS = """
    ABP; ART; PAP; CVP; RESP; Resp chest; PLETH; SpO2; CO2; EEG Fpz-Cz; C3-A2; EOG(L); EMG; HR;
    Heart Rate; RR; ECG_R_Peaks; ECG_Rate; ECG_Quality; ECGtoHR; Dev_ECG_RESP_24BIT_CAL; Lead off;
    Dev_ECG_EMG_Status1_CAL; accX; Temp; marker; ecg_id; LO+; I1; O2; value; Status; ECG HR
"""


@pytest.mark.parametrize("name", [name.strip() for name in LEADS.split(";")])
def test_lead_names(name):
    assert names_ecg(name)


@pytest.mark.parametrize("name", [name.strip() for name in OTHERS.split(";")])
def test_other_names(name):
    assert not names_ecg(name)


@pytest.mark.parametrize("unit", ["uV", "µV", "μV", "UV", "ÂµV", "æV", "?V", "microvolts", "мкВ"])
def test_spellings_of_microvolts(unit):
    assert standard_unit(unit) == "uV"
