"""The models that a profile may name."""

from importlib import import_module
from typing import Any

from drivers.driver import Driver, Settings, is_visa
from procedures.core.messages import _, joined

MODELS = {
    "polytec-ofv5000": "vibrometers.polytec:Ofv5000",
    "rigol-ds1000z": "digitisers.rigol:Ds1000z",
    "rigol-dho": "digitisers.rigol:Dho",
    "keysight-infiniivision": "digitisers.infiniivision:InfiniiVision",
    "dataq-di2108": "digitisers.dataq:Di2108",
    "dataq-di4108": "digitisers.dataq:Di4108",
    "dataq-di1100": "digitisers.dataq:Di1100",
    "sound-card": "digitisers.sound_card:SoundCard",
    "line-stream": "digitisers.line_stream:LineStream",
    "srs-sr785": "analyzers.srs:Sr785",
    "srs-sr780": "analyzers.srs:Sr780",
    "keysight-35670a": "analyzers.keysight:Keysight35670a",
    "sylvac-opto": "gauges.sylvac:Sylvac",
    "mitutoyo-usb": "gauges.digimatic:UsbInputTool",
    "mitutoyo-it007r": "gauges.digimatic:It007r",
    "mahr-c1202": "gauges.mahr:C1202",
    "heidenhain-nd": "gauges.heidenhain:HeidenhainNd",
    "line-gauge": "gauges.described:DescribedGauge",
}


def driver_of(model: str) -> type[Driver]:
    module, name = MODELS[model].split(":")
    driver: type[Driver] = getattr(import_module(f"drivers.{module}"), name)
    return driver


def models_of(kind: type) -> list[str]:
    return [model for model in MODELS if issubclass(driver_of(model), kind)]


def settings_from(table: Any) -> Settings:
    """Check an instrument's table against the keys and the kinds of port that its model has."""
    model = table.get("model") if isinstance(table, dict) else None
    if not isinstance(model, str) or model not in MODELS:
        raise ValueError(_("The model must be one of {models}.", models=joined(MODELS)))
    driver = driver_of(model)
    settings = driver.settings_type.model_validate(table)
    if is_visa(settings.port) and not (driver.takes_visa or driver.is_sound_input):
        raise ValueError(_("A {title} needs a serial port, such as COM3 or /dev/ttyUSB0.", title=driver.title))
    if settings.is_serial and driver.line is None:
        raise ValueError(
            _(
                "A {title} needs a VISA name, such as TCPIP::192.168.1.20::INSTR or GPIB0::11::INSTR.",
                title=driver.title,
            )
        )
    return settings
