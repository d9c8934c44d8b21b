"""The other participants: a simulated market, and recorded ones replayed."""
