let all_but_fixpoints = RedFlags.(red_sub all fFIX)
