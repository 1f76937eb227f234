"""What a saved preset of Simplify holds."""

from bpy.types import Context

from ..presets.contents import PresetContents
from ..presets.controls import Controls, of_properties
from .settings import SETTING_NAMES, HeadlandSimplifySettings


class SimplifyPresets(PresetContents[HeadlandSimplifySettings]):
    needs_kernels = False

    def subject(self, context: Context) -> HeadlandSimplifySettings:
        return HeadlandSimplifySettings.of(context.scene)

    def controls(self, context: Context, subject: HeadlandSimplifySettings) -> Controls:
        return of_properties(subject, SETTING_NAMES)
