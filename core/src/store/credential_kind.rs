//! The kinds of secret that let someone in, each hashed under a purpose of its own.
//!
//! During an upgrade, servers of the last release share the database and know none of the newer limits. They look a
//! secret up only under the purposes that they know, so they cannot find one of a newer kind, even in a table that they
//! read. A credential that carries any limit which they would ignore must therefore be a new kind.

macro_rules! credential_kinds {
    ($($kind:ident = $purpose:literal,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) enum CredentialKind {
            $($kind,)+
        }

        impl CredentialKind {
            #[cfg(test)]
            const ALL: &[Self] = &[$(Self::$kind,)+];

            pub(super) fn purpose(self) -> &'static str {
                match self {
                    $(Self::$kind => $purpose,)+
                }
            }
        }

        // A purpose that is listed twice makes an arm unreachable, and so does not compile.
        #[forbid(unreachable_patterns)]
        const _: fn(&str) -> bool = |purpose| matches!(purpose, $($purpose)|+);
    };
}

// Stored hashes depend on these purposes, so none is ever changed, removed or used again.
credential_kinds! {
    Session = "session",
    Token = "token",
    SetupLink = "setup",
    ResetLink = "reset",
    MailedResetLink = "mailed reset",
    VerifyLink = "verify",
    AddressLink = "new address",
    MailedAddressLink = "mailed new address",
    RunToken = "run token",
    ScimToken = "scim token",
    AccessToken = "oauth access token",
    HalfSignIn = "half sign-in",
    RecoveryCode = "recovery code",
}

#[cfg(test)]
mod tests {
    use super::CredentialKind::{self, *};
    use crate::store::keys::Keys;

    /// Each kind that 0.1.0 knows, with the purpose under which it looks a secret up.
    const FIRST_RELEASE: [(CredentialKind, &str); 6] = [
        (Session, "session"),
        (Token, "token"),
        (SetupLink, "setup"),
        (ResetLink, "reset"),
        (MailedResetLink, "mailed reset"),
        (VerifyLink, "verify"),
    ];

    #[test]
    fn the_first_release_finds_each_of_its_own_kinds_and_no_other() {
        let keys = Keys::new(&"a key".into());
        for kind in CredentialKind::ALL {
            let stored = keys.hash(*kind, &"a secret".into());
            for (released, purpose) in FIRST_RELEASE {
                let is_found = stored == keys.sign(purpose, &["a secret"]);
                assert_eq!(is_found, *kind == released, "{kind:?}, looked up as {purpose}");
            }
        }
    }
}
