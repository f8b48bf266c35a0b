let all_but_fixpoints = CClosure.RedFlags.(red_sub CClosure.all fFIX)
