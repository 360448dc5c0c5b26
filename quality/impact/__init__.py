"""What new knowledge about a standard means for the work already done with it (ISO/IEC 17025 7.10).

The flow has six steps:

1. Trigger (`triggers`): a new or corrected certificate, a failed check or a replaced sensor puts earlier work in doubt.
2. Assessment (`quality.actions.impact`): a trigger that matters is stored as an `Assessment`, and a worker goes through
   the certificates that relied on the standard.
3. Recalculation (`recalculation`): each certificate's worksheets are computed again with what is now known.
4. Comparison (`comparison`): the printed figures and the new ones are set side by side in an `Impact`.
5. Decision (`quality.actions.impact.decide`): the quality manager takes no action, tells the customer, amends or
   withdraws.
6. Amendment (`amendments`, `quality.actions.amendments`): the reopened job is given the standard's shift, as a
   `Revision`.

A *shift* is a change in a standard's correction since its certificate. `approvals` keeps a new certificate from getting
ahead of this flow, and `characterizations` lists the certificates that a chamber's corrected figures affect.
"""
