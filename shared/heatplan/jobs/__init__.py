"""Jobs in Redis, which holds their only copy. `scripts/layout.lua` describes the keys."""
